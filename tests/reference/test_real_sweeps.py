"""Real radars by other people. The expected values are model-labelled, or the vendor's own."""

import pytest
from support import readings, records_from


@pytest.mark.parametrize(
    ("name", "range_m", "breath_bpm"),
    [("pulsed-60g.npz", 0.66, 18.5), ("fmcw-60g-4rx.npz", 0.70, 15)],
)
def test_one_person_is_found_with_their_range_and_breathing(shared, name, range_m, breath_bpm):
    records = records_from("analyze", shared / "recordings/sweeps" / name)

    with_rates = [reading for reading in readings(records) if reading["breath_rate_bpm"]]
    assert {reading["subject"] for reading in readings(records)} == {None, 0}
    assert all(abs(reading["range_m"] - range_m) < 0.05 for reading in with_rates)
    assert all(abs(reading["breath_rate_bpm"] - breath_bpm) < 3 for reading in with_rates)
    assert with_rates[-1]["breath_rate_bpm"] == pytest.approx(breath_bpm, abs=1.5)

"""Real radars by other people. The expected values are model-labelled, or the vendor's own."""

import pytest
from support import of_type, readings, records_from


@pytest.mark.parametrize(
    ("name", "range_m", "breath_bpm"),
    [
        ("sweeps/pulsed-60g.npz", 0.66, 18.5),
        ("sweeps/fmcw-60g-4rx.npz", 0.70, 15),
        ("vendors/acconeer-a121/breathing-sitting.h5", 0.66, 18.5),
        ("vendors/ti-dca1000/demo.bin", 0.70, 15),
    ],
)
def test_one_person_is_found_with_their_range_and_breathing(shared, name, range_m, breath_bpm):
    records = records_from("analyze", shared / "recordings" / name)

    with_rates = [reading for reading in readings(records) if reading["breath_rate_bpm"]]
    assert {reading["subject"] for reading in readings(records)} == {None, 0}
    assert all(abs(reading["range_m"] - range_m) < 0.05 for reading in with_rates)
    assert all(abs(reading["breath_rate_bpm"] - breath_bpm) < 3 for reading in with_rates)
    assert with_rates[-1]["breath_rate_bpm"] == pytest.approx(breath_bpm, abs=1.5)


@pytest.mark.parametrize(
    ("name", "range_m"),
    [("infineon-reflectors", 0.30), ("infineon-reflectors", 0.46), ("infineon-room", 3.7)],
)
def test_infineons_folders_show_their_reflectors(shared, name, range_m):
    echoes = of_type(records_from("profile", shared / "recordings/vendors" / name), "echo")

    assert pytest.approx(range_m, rel=0.04) in [echo["range_m"] for echo in echoes[:4]]

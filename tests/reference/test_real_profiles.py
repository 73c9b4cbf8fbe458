"""Other people's sweeps. The ranges are model-labelled from the signals, not measured by tape."""

import pytest
from support import of_type, records_from


@pytest.mark.parametrize(("name", "range_m"), [("vna-20.s2p", 0.414), ("vna-80.s2p", 1.028)])
def test_a_network_analyser_gives_its_target_within_two_centimetres(name, range_m, shared):
    folder = shared / "recordings/sweeps"

    records = records_from("profile", folder / name, "--background", folder / "vna-MC.s2p")

    assert of_type(records, "echo")[0]["range_m"] == pytest.approx(range_m, abs=0.02)


def test_calibrating_on_the_near_target_keeps_the_far_one_as_far_behind(shared, tmp_path):
    folder, saved = shared / "recordings/sweeps", tmp_path / "cables.json"
    background = "--background", folder / "vna-MC.s2p"
    near = folder / "vna-20.s2p", *background, "--distance", 0.2
    records_from("calibrate", "range", *near, "--output", saved)

    records = records_from("profile", folder / "vna-80.s2p", *background, "--calibration", saved)

    assert of_type(records, "echo")[0]["range_m"] == pytest.approx(0.2 + 1.028 - 0.414, abs=0.02)


@pytest.mark.parametrize(("name", "range_m"), [("pulsed-60g.npz", 0.66), ("fmcw-60g-4rx.npz", 0.7)])
def test_the_person_is_the_strongest_echo(name, range_m, shared):
    records = records_from("profile", shared / "recordings/sweeps" / name)

    assert of_type(records, "echo")[0]["range_m"] == pytest.approx(range_m, abs=0.02)

"""Real recordings by other people. None has an ECG: the expected values are model-labelled."""

import numpy as np
import pytest
from support import of_type, readings, records_from

USRP = ["--rate", "100", "--carrier", "5.8e9"]
SIXTY_ONE_GHZ = ["--iq", "Radar/rad1", "--rate", "1953.125", "--carrier", "61e9"]


def given(some_readings, name):
    return [r[f"{name}_rate_bpm"] for r in some_readings if r[f"{name}_rate_bpm"] is not None]


@pytest.mark.parametrize(
    ("name", "options", "t", "breath_bpm"),
    [
        ("usrp-5g8-15.mat", USRP, 55, 22.0),
        ("usrp-5g8-16.mat", USRP, 55, 23.1),
        ("usrp-5g8-19.mat", USRP, 45, 21.2),
        ("usrp-5g8-22.mat", USRP, 45, 22.0),
        ("oscilloscope-2.csv", ["--iq", "CH3,CH4"], 37, 23.8),
    ],
)
def test_breathing_is_right_and_no_rate_is_wild(shared, name, options, t, breath_bpm):
    records = records_from("analyze", shared / "recordings/cw" / name, *options)

    assert given(readings(records, t, t), "breath") == pytest.approx([breath_bpm], abs=1)
    assert all(abs(rate - breath_bpm) < 4 for rate in given(readings(records, 30), "breath"))
    hearts = given(readings(records), "heart")
    assert all(50 < rate < 110 and abs(rate - np.median(hearts)) < 5 for rate in hearts)


def test_heart_sounds_give_the_heart_rate(shared):
    records = records_from("analyze", shared / "recordings/cw/heart-sounds-61g.h5", *SIXTY_ONE_GHZ)

    assert readings(records)[-1]["heart_rate_bpm"] == pytest.approx(69, abs=3)
    assert np.diff([beat["t"] for beat in of_type(records, "beat")]) == pytest.approx(0.87, abs=0.1)


def test_a_moving_person_gives_moving_and_no_rate(shared):
    records = records_from("analyze", shared / "recordings/cw/moving-61g.h5", *SIXTY_ONE_GHZ)

    assert {r["t"] for r in readings(records) if r["state"] == "moving"} >= {3, 12, 13, 15, 16}
    assert not given(readings(records), "heart") + given(readings(records), "breath")

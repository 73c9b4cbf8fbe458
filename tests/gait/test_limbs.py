import numpy as np
import pytest
from gnuradio.vitals.simulation import gait
from gnuradio.vitals.simulation.gait import gait_truth_of
from gnuradio.vitals.simulation.gait_scene import GaitScene, Walker
from gnuradio.vitals.simulation.walkers.skeleton import SEGMENTS, cross_sections_m2
from limb_support import assert_followed, frames_of, limb_errors

LEGS = "torso", "knee", "foot"


@pytest.mark.parametrize(
    "walker",
    [
        Walker(speed_m_s=0.7, height_m=1.6, range_m=2.5, heading_deg=170, variability=0.03),
        Walker(speed_m_s=1.1, range_m=6, limp=0.15, arm_swing=1.3),
        Walker(speed_m_s=1.6, height_m=1.85, phase=0.6),  # Its feet alias.
    ],
)
def test_every_limb_is_followed_at_20_db(walker):
    scene = GaitScene(walkers=(walker,))

    walk, errors = limb_errors(scene, frames_of(scene, 3.2))

    assert_followed(errors)
    truth = gait_truth_of(scene, 3.2)["subjects"][0]["walks"][0]
    assert walk["peak_foot_speed_m_s"] == pytest.approx(truth["peak_foot_speed_m_s"], rel=0.05)


def test_arms_held_still_are_not_labelled():
    scene = GaitScene(walkers=(Walker(arm_swing=0, range_m=6),))

    assert_followed(limb_errors(scene, frames_of(scene, 3))[1], LEGS)


def test_cw_follows_the_legs_and_cannot_tell_the_hands():
    scene = GaitScene(freqs_hz=(5.8e9,), frame_rate_hz=700)

    assert_followed(limb_errors(scene, frames_of(scene, 3))[1], LEGS)


def test_feet_that_give_no_echo_are_not_made_up(monkeypatch):
    is_heard = [not name.startswith("foot") for name in SEGMENTS]
    monkeypatch.setattr(gait, "cross_sections_m2", lambda *a: is_heard * cross_sections_m2(*a))
    scene = GaitScene(walkers=(Walker(range_m=6),))

    walk, errors = limb_errors(scene, frames_of(scene, 3))

    assert np.isnan([errors["foot_a"], errors["foot_b"]]).all()
    assert walk["peak_foot_speed_m_s"] is None


def test_a_few_lost_sweeps_spoil_no_track():
    scene = GaitScene(walkers=(Walker(range_m=6),))
    frames = frames_of(scene, 3)
    frames[[200, 201, 410]] = np.nan

    assert_followed(limb_errors(scene, frames)[1])

"""The modelled walker moves as people do."""

import numpy as np
import pytest
from gnuradio.vitals import InputError
from gnuradio.vitals.simulation.gait import gait_truth_of, part_velocities_of
from gnuradio.vitals.simulation.gait_scene import GaitScene, Walker


def scene_of(**walker):
    return GaitScene(walkers=(Walker(**walker),))


def walks_of(duration_s, **walker):
    return gait_truth_of(scene_of(**walker), duration_s)["subjects"][0]["walks"]


def parts_of(t, **walker):
    return part_velocities_of(scene_of(**walker), t)[0]


def one_stride(**walker):
    """From a right heel strike, so far off that radial speeds are speeds over the ground."""
    stride_s = walks_of(4, range_m=90, **walker)[0]["heel_strikes"][2]
    return parts_of(np.arange(100) / 100 * stride_s, range_m=90, **walker)


@pytest.mark.parametrize("speed_m_s", [0.4, 1.2, 2.0])
def test_each_part_keeps_up_while_the_foot_on_the_ground_stays_put(speed_m_s):
    parts = one_stride(speed_m_s=speed_m_s)
    del parts["range_m"]

    for velocity in parts.values():
        assert velocity.mean() == pytest.approx(speed_m_s, rel=0.01)
    assert abs(parts["foot_right"][10:45]).max() < 0.05 * speed_m_s
    assert abs(parts["foot_left"][60:95]).max() < 0.05 * speed_m_s


def test_a_usual_walk_has_the_cadence_and_foot_speed_of_an_adult():
    [walk] = walks_of(6, speed_m_s=1.35, range_m=90)

    assert 100 < walk["cadence_steps_min"] < 120
    assert 3 < walk["peak_foot_speed_m_s"] / 1.35 < 3.5
    assert walk["step_length_m"] * walk["cadence_steps_min"] / 60 == pytest.approx(1.35, rel=0.01)


def test_a_child_needs_more_steps():
    child, adult = (walks_of(3, height_m=h)[0]["cadence_steps_min"] for h in (1.1, 1.9))
    assert child > 1.2 * adult


def test_the_torso_is_slowest_as_it_vaults_over_one_leg():
    torso = one_stride()["torso"]
    assert 20 <= torso[:50].argmin() <= 35


def test_an_arm_swings_with_the_opposite_leg_unless_it_is_held():
    free, held = one_stride(), one_stride(arm_swing=0)

    assert np.corrcoef(free["hand_left"], free["knee_right"])[0, 1] > 0.5
    assert np.ptp(free["hand_left"]) > 1.5
    # The trunk rocks by 2 degrees, which 0.4 m away is 0.15 m/s, and its twist adds 0.07 m/s.
    assert abs(held["hand_left"] - held["torso"]).max() < 0.15 + 0.07


@pytest.mark.parametrize("heading_deg", [0, 60, 90, 180])
def test_the_radar_sees_the_cosine_of_the_heading(heading_deg):
    torso = one_stride(heading_deg=heading_deg)["torso"]
    assert torso.mean() == pytest.approx(1.2 * np.cos(np.radians(heading_deg)), abs=0.02)


@pytest.mark.parametrize("events", ["heel_strikes", "mid_swings"])
def test_a_limp_makes_every_other_step_longer(events):
    steps = np.diff(walks_of(8, range_m=90, limp=0.2)[0][events])[:10]
    assert abs(steps[::2].mean() - steps[1::2].mean()) / steps.mean() == pytest.approx(
        0.2, abs=0.01
    )


def test_step_times_vary_as_much_as_asked():
    steps = np.diff(walks_of(60, range_m=90, variability=0.05)[0]["heel_strikes"])
    assert steps.std() / steps.mean() == pytest.approx(0.05, rel=0.25)


def test_starting_stopping_and_turning_have_no_jumps():
    walker = {"starts_s": 1, "stops_s": 4, "returns": ((5.5, 8.5),), "phase": 0.3}
    t = np.arange(0, 10, 0.005)
    parts = parts_of(t, **walker)
    range_m = parts.pop("range_m")
    there, back = walks_of(10, **walker)

    for velocity in parts.values():
        assert abs(velocity[(t < 0.99) | ((t > 4.01) & (t < 4.49)) | (t > 8.51)]).max() < 1e-6
        assert abs(np.diff(velocity)).max() / 0.005 < 50  # A foot reaches about 3 g.
    assert range_m[-1] == pytest.approx(range_m[0], abs=0.01)
    assert there["steady_speed_m_s"] == pytest.approx(1.2, abs=0.05)
    assert back["steady_speed_m_s"] == pytest.approx(-1.2, abs=0.05)


@pytest.mark.parametrize("starts_s", [0, 1])
@pytest.mark.parametrize(("range_m", "speed_m_s"), [(7, 1.2), (1.6, 2.5)])
def test_a_walker_stops_a_metre_short_of_the_radar(range_m, speed_m_s, starts_s):
    walker = {"range_m": range_m, "speed_m_s": speed_m_s, "starts_s": starts_s}
    ranges_m = parts_of(np.arange(0, 10, 0.05), **walker)["range_m"]
    assert ranges_m.min() == pytest.approx(1, abs=0.05)
    assert ranges_m[-1] == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(
    ("walker", "cause"),
    [
        ({"range_m": 1.2}, "run into the radar"),
        ({"stops_s": 3, "returns": ((3.5, 6),)}, "turning round"),
        ({"speed_m_s": 4}, "walking speed"),
        ({"starts_s": 3, "stops_s": 2}, "end of a walk"),
        ({"trc": "walk.trc", "speed_m_s": 1}, "its own speed"),
    ],
)
def test_an_impossible_walk_is_refused(walker, cause):
    with pytest.raises(InputError, match=cause):
        walks_of(5, **walker)

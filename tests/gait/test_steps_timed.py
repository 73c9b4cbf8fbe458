import json

import numpy as np
import pytest
from gnuradio.vitals.gait.radar import Radar
from gnuradio.vitals.gait.records import walk_record
from gnuradio.vitals.gait.steps import steps_of
from gnuradio.vitals.gait.walk import Steps, Walk
from gnuradio.vitals.simulation.gait_scene import GaitScene, Walker
from walks_support import CW, NO_TRACKS, noise, records_of, simulated, true_walk

RADAR = Radar(775, np.array([5.8e9]))


def steady_walk(frames_at, speed_m_s=1.0):
    t = np.arange(8 * 775) / 775
    frames = (frames_at(t) + noise(t.shape) / 100)[:, None, None]
    return Walk(0, t, frames, np.full(len(t), speed_m_s), None, np.zeros(len(t), bool))


def echo_of(speed_m_s):
    return np.exp(1j * RADAR.rad_m[0] * np.cumsum(speed_m_s) / 775)


@pytest.mark.parametrize(
    ("walker", "settings", "duration_s"),
    [
        (Walker(speed_m_s=0.9, range_m=9), CW, 5),
        (Walker(speed_m_s=2, range_m=3, heading_deg=180), CW, 4),
        # The feet pass the 4.3 m/s that 200 sweeps a second can tell from the other way.
        (Walker(speed_m_s=1.6), {}, 3.3),
    ],
)
def test_each_swing_is_timed(walker, settings, duration_s):
    scene = GaitScene(walkers=(walker,), **settings)

    (record,) = records_of(*simulated(scene, duration_s))

    truth, times = true_walk(scene, duration_s), np.array(record["step_times"])
    swings = np.array(truth["mid_swings"])
    errors_s = times - swings[np.abs(np.subtract.outer(times, swings)).argmin(axis=1)]
    assert len(times) >= len(swings) - 2
    assert abs(errors_s.mean()) < 0.03
    assert errors_s.std() < 0.008
    assert record["cadence_steps_min"] == pytest.approx(truth["cadence_steps_min"], abs=2)
    assert record["step_length_m"] == pytest.approx(truth["step_length_m"], rel=0.05)
    assert record["warning"] is None
    assert json.loads(json.dumps(record, allow_nan=False)) == record


def test_a_slow_even_walk_is_not_called_variable():
    # Its swings are long and their shape changes with range, so their times scatter by 15 ms.
    scene = GaitScene(walkers=(Walker(speed_m_s=0.5, range_m=6),), **CW)

    (record,) = records_of(*simulated(scene, 7))

    cadence = true_walk(scene, 7)["cadence_steps_min"]
    assert record["cadence_steps_min"] == pytest.approx(cadence, abs=2)
    assert (record["step_time_cv_pct"] or 0) < 1


def test_a_limp_and_variability_are_told_apart():
    scene = GaitScene(walkers=(Walker(range_m=14, limp=0.15, variability=0.04),), snr_db=25, **CW)

    (record,) = records_of(*simulated(scene, 9))

    swings = np.array(true_walk(scene, 9)["mid_swings"])
    first, last = record["step_times"][0] - 0.1, record["step_times"][-1] + 0.1
    intervals = np.diff(swings[(swings > first) & (swings < last)])
    sides = intervals[::2], intervals[1::2]
    shorter, longer = sorted(side.mean() for side in sides)
    spread = np.concatenate([side - side.mean() for side in sides]).std(ddof=2)
    assert record["symmetry"] == pytest.approx(shorter / longer, abs=0.02)
    assert record["step_time_cv_pct"] == pytest.approx(100 * spread / intervals.mean(), abs=0.7)


@pytest.mark.parametrize(("step_hz", "faint"), [(1.7, 0.1), (2.4, 0.2), (1.3, 1.0)])
def test_a_faint_leg_does_not_halve_the_cadence(step_hz, faint):
    def frames_at(t):
        swing = np.sin(np.pi * step_hz * t)
        legs = [echo_of(np.pi * np.maximum(side * swing, 0)) for side in (1, -1)]
        return echo_of(np.ones(len(t))) + 0.3 * (legs[0] + faint * legs[1])

    steps = steps_of(steady_walk(frames_at), RADAR)

    assert np.diff(steps.swing_times).mean() == pytest.approx(1 / step_hz, rel=0.02)


def test_a_torso_without_legs_has_no_steps():
    walk = steady_walk(lambda t: echo_of(np.ones(len(t))))

    record = walk_record(walk, steps_of(walk, RADAR), NO_TRACKS, RADAR)

    assert record["speed_m_s"] == 1
    assert record["cadence_steps_min"] is record["step_times"] is record["symmetry"] is None
    assert "no clear rhythm" in record["reason"]


@pytest.mark.parametrize(
    ("n_steps", "error_s", "reason"), [(5, 0.001, "too few"), (12, 0.03, "timing noise")]
)
def test_regularity_is_withheld_where_the_times_cannot_show_it(n_steps, error_s, reason):
    times = 1 + 0.5 * np.arange(n_steps) + error_s * noise((n_steps,)).real
    steps = Steps(times, np.ones(n_steps, bool), error_s)

    record = walk_record(steady_walk(np.zeros_like), steps, NO_TRACKS, RADAR)

    assert record["cadence_steps_min"] == pytest.approx(120, abs=3)
    assert record["step_time_cv_pct"] is record["symmetry"] is None
    assert reason in record["reason"]

"""Pulsed low-IF radar: what pulses cure, and what they do not."""

import numpy as np
import pytest
from gnuradio.vitals.core.findings import Cause
from gnuradio.vitals.simulation.scenes import ArrayVisitor
from scipy.signal import welch
from setups.setup_support import Trial, n_rates, tally
from waveform_support import null_sweep, q_over_i_db


def test_flicker_noise_meets_the_white_noise_at_its_corner():
    trial = Trial("pulsed:duty=1,flicker=100", 60, people=(), clutter_db=-300)

    hz, power = welch(trial.samples[:, 0], 2000, nperseg=8000, return_onesided=False)

    low, high = (np.abs(np.abs(hz) / centre - 1) < 0.5 for centre in (4, 100))
    expected = np.mean(1 + 100 / np.abs(hz[low])) / np.mean(1 + 100 / np.abs(hz[high]))
    assert power[low].mean() / power[high].mean() == pytest.approx(expected, rel=0.25)


def test_pulses_lift_the_heart_out_of_flicker_noise():
    pulsed, steady = Trial("pulsed", 30), Trial("pulsed:duty=1", 30)

    assert tally(pulsed.readings(), pulsed.subjects[0]) == pytest.approx([1, 0, 1, 0])
    assert tally(steady.plain_readings(), steady.subjects[0])[2] < 0.5


def test_the_gates_own_clock_does_not_turn_the_static_echo():
    trial = Trial("pulsed:clock_ppm=300,flicker=0", 10, people=(), clutter_db=-300)

    channel = trial.channels()[500:, 0]

    assert channel.std() < 1e-3 * abs(channel.mean())  # Unfollowed, it would turn almost once.


def test_a_wrong_pulse_rate_gives_no_channel():
    trial = Trial("pulsed", 4)
    stage = trial.stage("pulsed:rate=335")

    assert np.isnan(stage.process(trial.samples)[100:]).all()
    assert stage.breaks[-1][1] == Cause.NO_PULSES.reason


def test_pulses_leave_one_mixer_its_null_points():
    channels = null_sweep()

    assert max(map(q_over_i_db, channels)) < -30
    swings = [channel.std() for channel in channels]
    assert min(swings) < 0.3 * max(swings)


@pytest.mark.parametrize(("range_m", "least"), [(1.018, 1), (1.018 + 0.125 / 8, 0)])
def test_one_mixer_gives_rates_at_an_optimum_and_no_wrong_one_at_a_null_point(range_m, least):
    trial = Trial("pulsed_single", 30, people=(ArrayVisitor(range_m=range_m),))

    shares = np.array(tally(trial.readings(), trial.subjects[0]))

    assert shares[[0, 2]].min() >= least
    assert shares[[1, 3]].max() == 0


@pytest.mark.parametrize("setup", ["pulsed", "pulsed_single"])
def test_flicker_noise_in_an_empty_room_gives_no_rate(setup):
    assert n_rates(Trial(setup, 35, people=()).readings(start=0)) == 0

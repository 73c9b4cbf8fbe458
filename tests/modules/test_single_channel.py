"""A receiver with one mixer."""

import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals.core.findings import Cause
from gnuradio.vitals.frontends.setups.registry import step_of
from module_support import RATE, mixer_output, trial_of
from setups.setup_support import n_rates, tally
from support import readings

T = np.arange(40 * RATE) / RATE
# The hardest breath: a null point cuts a sinusoid into halves that are exactly alike.
BREATH_M = 2.5e-3 * np.sin(2 * np.pi * 0.25 * T)
BEAT_M = 2.5e-4 * np.exp(-0.5 * ((T % 0.83 - 0.4) / 0.04) ** 2)


def through_stage(samples):
    stage = step_of("single", RATE, 0, 1)
    return stage.process(samples)[:, 0], [reason for _, reason in stage.breaks]


@pytest.mark.parametrize(
    ("carrier_hz", "from_null_rad"),
    [(5.8e9, 0), (10.5e9, np.pi), (10.5e9, 0.4), (24e9, 0), (24e9, np.pi / 2), (30e9, 0)],
)
def test_a_breath_that_crosses_a_null_point_is_withheld(carrier_hz, from_null_rad):
    channel, reasons = through_stage(mixer_output(BREATH_M + BEAT_M, carrier_hz, from_null_rad))

    assert np.isnan(channel).all()
    assert reasons[-1] == Cause.NULL_POINT.reason


def test_an_eighth_of_a_wavelength_from_the_null_point_the_wave_passes():
    channel, _ = through_stage(mixer_output(BREATH_M + BEAT_M, 5.8e9, np.pi / 2))

    late = slice(20 * RATE, len(channel))
    assert np.corrcoef(channel.real[late], (BREATH_M + BEAT_M)[late])[0, 1] < -0.99


def test_sliding_into_a_null_point_ends_the_output_before_the_wave_folds():
    # The breath reaches 0.6 rad either way, so it first touches the null point at 31 s.
    slide_rad = np.interp(T, [25, 35], [np.pi / 2, 0])

    channel, _ = through_stage(mixer_output(BREATH_M + BEAT_M, 5.8e9, slide_rad))

    assert np.isfinite(channel[24 * RATE])
    assert np.isnan(channel[36 * RATE :]).all()


def test_a_machine_has_no_heartbeat_and_gets_no_rate():
    channel, _ = through_stage(mixer_output(BREATH_M, 5.8e9, np.pi / 2))

    assert n_rates(readings(vitals.analyze(channel, RATE, 5.8e9))) == 0


def test_wherever_people_sit_their_rates_are_right_or_missing():
    trials = [trial_of("single:hum=-300", 40, seed, carrier_hz=5.8e9) for seed in range(6)]

    shares = np.mean([tally(t.readings(start=1), t.subjects[0]) for t in trials], axis=0)

    assert shares[[1, 3]].max() == 0
    assert shares[[0, 2]].min() > 0


def test_a_null_point_doubles_the_rate_of_the_plain_chain():
    depth = 1 + 0.15 * np.sin(2 * np.pi * 0.07 * T)  # Or it would pass for a machine.
    samples = mixer_output(depth * BREATH_M + BEAT_M, 5.8e9, 0)
    faint_q = np.random.default_rng(1).normal(0, 1e-3, len(T))

    *_, last = readings(vitals.analyze(samples[:, 0] + 1j * faint_q, RATE, 5.8e9))

    assert last["breath_rate_bpm"] == pytest.approx(2 * 15, abs=2)
    assert np.isnan(through_stage(samples)[0]).all()

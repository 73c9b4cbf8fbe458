"""A receiver with one mixer."""

import numpy as np
import pytest
from gnuradio import vitals
from module_support import RATE, mixer_output, trial_of
from setups.setup_support import n_rates, tally
from support import readings

T = np.arange(40 * RATE) / RATE
# The hardest breath: a null point cuts a sinusoid into halves that are alike.
BREATH_M = 2.5e-3 * np.sin(2 * np.pi * 0.25 * T) * (1 + 0.1 * np.sin(2 * np.pi * 0.07 * T))
BEAT_M = 2.5e-4 * np.exp(-0.5 * (((T + 0.05 * np.sin(0.6 * T)) % 0.83 - 0.4) / 0.04) ** 2)


def readings_of(approach_m, carrier_hz, from_null_rad, setup=None):
    samples = mixer_output(approach_m, carrier_hz, from_null_rad)[:, 0]
    return readings(vitals.analyze(samples, RATE, carrier_hz, setup=setup))


def breath_rates(some):
    return [reading["breath_rate_bpm"] for reading in some if reading["breath_rate_bpm"]]


@pytest.mark.parametrize("setup", [None, "single"])
@pytest.mark.parametrize(
    ("carrier_hz", "from_null_rad"),
    [(5.8e9, 0), (10.5e9, np.pi), (10.5e9, 0.4), (24e9, 0), (24e9, np.pi / 2), (30e9, 0)],
)
def test_a_breath_that_crosses_a_null_point_is_not_counted_twice(carrier_hz, from_null_rad, setup):
    rates = breath_rates(readings_of(BREATH_M + BEAT_M, carrier_hz, from_null_rad, setup))

    assert rates == pytest.approx([15] * len(rates), abs=1.5)


@pytest.mark.parametrize("carrier_hz", [5.8e9, 24e9])
def test_an_eighth_of_a_wavelength_from_the_null_point_the_rates_are_given(carrier_hz):
    *_, last = readings_of(BREATH_M + BEAT_M, carrier_hz, np.pi / 2)

    assert last["breath_rate_bpm"] == pytest.approx(15, abs=0.5)
    assert last["heart_rate_bpm"] == pytest.approx(60 / 0.83, abs=2)


def test_sliding_into_a_null_point_gives_no_wrong_rate():
    slide_rad = np.interp(T, [20, 28], [np.pi / 2, 0])

    rates = breath_rates(readings_of(BREATH_M + BEAT_M, 5.8e9, slide_rad))

    assert len(rates) > 3
    assert rates == pytest.approx([15] * len(rates), abs=3)


def test_a_machine_gets_no_rate():
    assert n_rates(readings_of(2.5e-3 * np.sin(2 * np.pi * 0.25 * T), 5.8e9, np.pi / 2)) == 0


@pytest.mark.parametrize("carrier_hz", [5.8e9, 24e9])
def test_wherever_people_sit_their_rates_are_right_or_missing(carrier_hz):
    trials = [trial_of("single:hum=-300", 40, seed, carrier_hz=carrier_hz) for seed in range(6)]

    shares = np.mean([tally(t.readings(start=1), t.subjects[0]) for t in trials], axis=0)

    assert shares[[1, 3]].max() == 0
    assert shares[[0, 2]].min() > 0.25

"""The generalised likelihood ratio test."""

import numpy as np
import pytest
from array_support import heartbeat, noise, steering
from gnuradio.vitals.dsp.glrt import FORMS, Glrt
from gnuradio.vitals.dsp.noise import noise_powers
from gnuradio.vitals.targets.array.estimators import PersonCounter

RATE, N = 20, 300


def glrt(form="fft", false_alarm=1e-3):
    return Glrt(RATE, (0.8, 2), 5, false_alarm, 20, form)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("n_antennas", "false_alarm"), [(1, 0.2), (4, 0.05)])
def test_noise_is_counted_about_as_often_as_was_asked(form, n_antennas, false_alarm):
    rng, test = np.random.default_rng(0), glrt(form, false_alarm)

    share = np.mean([bool(test.rhythms_hz(noise(rng, N, n_antennas))) for _ in range(500)])

    assert false_alarm / 2 < share < 2 * false_alarm


@pytest.mark.parametrize("form", FORMS)
def test_a_line_too_weak_for_one_antenna_is_found_by_combining_eight(form):
    rng, found = np.random.default_rng(1), {1: 0, 8: 0}
    line = 0.2 * np.cos(2 * np.pi * 1.3 * np.arange(N) / RATE)
    for _ in range(20):
        samples = line[:, None] * np.exp(2j * np.pi * rng.random(8)) + noise(rng, N, 8)
        for width in found:
            rhythms = glrt(form).rhythms_hz(samples[:, :width])
            found[width] += rhythms == pytest.approx([1.3], abs=0.06)

    assert found[8] >= 19
    assert found[1] <= 10


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("count", [0, 1, 2])
def test_four_antennas_count_people_30_degrees_apart_at_10_db(form, count):
    rng, right = np.random.default_rng(count), 0
    size = np.sqrt(10 * 2 * 1.2 / RATE)  # Ten times the noise from 0.8 to 2 Hz, on both sides.
    for _ in range(60):
        hearts = np.array([heartbeat(rng, N, RATE, rng.uniform(55, 110)) for _ in range(2)])
        ways = steering(rng.uniform(-60, 30) + np.array([0, 30])) * np.exp(6j * rng.random(2))
        samples = size * (ways[:, :count] @ hearts[:count]).T + noise(rng, N, 4)
        right += PersonCounter(RATE, 4, 15, 1e-3, 20, form).process(samples)[-1]["count"] == count

    assert right >= 0.95 * 60


def test_one_heart_that_varies_is_not_two():
    t = np.arange(N) / RATE
    chirp = np.cos(2 * np.pi * (1.0 * t + 0.02 * t**2))

    samples = 100 * np.outer(chirp, steering([20])) + noise(np.random.default_rng(2), N, 4)

    assert len(glrt().rhythms_hz(samples)) == 1


def test_each_channels_noise_is_measured_beside_a_strong_slow_signal():
    sizes, n = np.array([1, 10, 0]), 5000
    breath = 1e3 * np.sin(2 * np.pi * 0.25 * np.arange(n) / RATE)

    powers = noise_powers(sizes * (noise(np.random.default_rng(3), n, 3) + breath[:, None]))

    assert powers == pytest.approx(sizes**2, rel=0.1)

"""The published estimators, alone and as methods."""

import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals.core.choices import METHODS
from gnuradio.vitals.dsp.synchrosqueeze import Squeezed
from gnuradio.vitals.physiology.heart.spectral import ESTIMATORS
from gnuradio.vitals.physiology.sliding_estimators import BreathSubtractor
from gnuradio.vitals.simulation.bodies.body import Body
from support import Person, rate_errors, readings, simulate

RATE = 20


@pytest.mark.parametrize("name", ESTIMATORS)
@pytest.mark.parametrize("hz", [0.8, 1.37, 2.6])
def test_each_estimator_finds_a_noisy_line(name, hz):
    t = np.arange(12 * RATE) / RATE
    x = np.sin(2 * np.pi * hz * t) + 0.1 * np.random.default_rng(0).standard_normal(len(t))

    assert ESTIMATORS[name](x, RATE, 0.67, 3.0) == pytest.approx(hz, rel=0.015)


@pytest.mark.parametrize("method", [method for method in METHODS if method != "beats"])
def test_each_method_reads_a_strong_heart_and_invents_none(method):
    samples, truth = simulate(50, Person(heart_bpm=84, breath_bpm=11, heart_mm=0.5))
    heartless, _ = simulate(50, Person(heart_mm=0, sound_um=0))

    errors = rate_errors(readings(vitals.analyze(samples, 250, method=method), 25), truth, "heart")
    invented = readings(vitals.analyze(heartless, 250, method=method))

    assert np.mean(np.isfinite(errors)) > 0.25  # They withhold whenever the rate varies.
    assert np.nanmax(np.abs(errors)) < 3
    assert not any(reading["heart_rate_bpm"] for reading in invented)


def test_synchrosqueezing_agrees_with_ssqueezepy():
    import ssqueezepy

    t = np.arange(60 * RATE) / RATE
    true_hz = 1.2 + 0.15 * np.sin(2 * np.pi * t / 30)
    heart = 0.2 * np.cos(2 * np.pi * np.cumsum(true_hz) / RATE)
    x = np.cos(2 * np.pi * 0.25 * t) + heart
    middle = slice(10 * RATE, -10 * RATE)

    ours = Squeezed(x, RATE, 0.1, 3.0).ridge(0.7, 3.0)

    wavelet = ("morlet", {"mu": 9})
    transform, _, hz, _ = ssqueezepy.ssq_cwt(x, wavelet, fs=RATE, nv=32)
    transform[(hz < 0.7) | (hz > 3)] = 0
    their_hz = hz[np.abs(transform).argmax(axis=0)]
    their_wave = ssqueezepy.issq_cwt(transform, wavelet)
    assert ours.hz[middle] == pytest.approx(their_hz[middle], rel=0.025)
    assert np.std((ours.wave - their_wave)[middle]) < 0.05 * heart.std()
    assert ours.hz[middle] == pytest.approx(true_hz[middle], rel=0.01)


def test_subtracting_the_breath_model_uncovers_the_heart():
    t = np.arange(90 * 100) / 100
    chest, without_heart = (
        Body(person, 100, (3,)).approach_m(t)[0]
        for person in (Person(sound_um=0), Person(heart_mm=0, sound_um=0))
    )

    rest, breathing = BreathSubtractor(100).process(chest[:, None])[30 * RATE :].T

    heart = (chest - without_heart)[::5][30 * RATE :][: len(rest)]
    assert heart.std() < 0.05 * breathing.std()
    assert np.corrcoef(rest, heart)[0, 1] > 0.8

"""A Python stage cares neither how its input is split nor for its scale."""

from functools import cache

import numpy as np
import pytest
from gnuradio.vitals.frontends.setups.registry import SETUPS
from gnuradio.vitals.physiology.heart.spectral import ESTIMATORS
from gnuradio.vitals.physiology.sliding_estimators import (
    BreathSubtractor,
    SlidingRate,
    Synchrosqueezer,
)
from gnuradio.vitals.simulation.array import array_samples_of
from gnuradio.vitals.simulation.scenes import ArrayScene, ArrayVisitor
from gnuradio.vitals.targets.array.doa import LineArray
from gnuradio.vitals.targets.array.estimators import BlindSeparator, DirectionFinder, PersonCounter
from hypothesis import given
from modules import module_support
from property_support import cuts, damaged, edge_holes, exact_gains, noise, pieces, scenes, seeds
from setups.setup_support import Trial


def assert_alike(given, expected):
    size = np.max(np.abs(expected), where=np.isfinite(expected), initial=0)
    np.testing.assert_allclose(given, expected, rtol=0, atol=1e-5 * size)


@cache
def trial_of(setup):
    """Some give nothing until they have seen a few breaths, and one mixer none at a null point."""
    if setup in ("ac", "single"):
        return module_support.trial_of(f"{setup}:corner=2", 40, 7, carrier_hz=2.4e9, snr_db=85)
    if setup == "pulsed_single":
        return Trial(setup, 40, people=(ArrayVisitor(range_m=1.02),))
    return Trial(setup, 12)


@pytest.mark.parametrize("setup", SETUPS)
@scenes(1)
@given(edge_holes, cuts)
def test_a_set_up(setup, holes, cuts):
    trial = trial_of(setup)
    samples, whole, split = damaged(trial.samples, holes), trial.stage(), trial.stage()

    channels = np.concatenate([split.process(*piece) for piece in pieces(cuts, samples)])

    assert_alike(channels, whole.process(samples))
    assert (split.breaks, split.markers) == (whole.breaks, whole.markers)
    assert np.isfinite(channels).any()


def chest(seed, duration_s):
    t = np.arange(50 * duration_s) / 50
    return (np.sin(1.6 * t) + 0.3 * np.sin(7.5 * t)).astype("f4") + noise(seed, len(t)).real / 100


@pytest.mark.parametrize("name", ["fft", "autocorrelation", "peaks", "ssm"])
@scenes(1)
@given(seeds, edge_holes, cuts, exact_gains)
def test_a_rate_estimator(name, seed, holes, cuts, gain):
    signal = damaged(chest(seed, 13), holes)

    def rates(chunks):
        stage = SlidingRate(ESTIMATORS[name], 50, 40, 180, 8, 0.3)
        return [record["rate_bpm"] for (chunk,) in chunks for record in stage.process(chunk)]

    whole = rates([[signal]])

    assert rates(pieces(cuts, signal * gain)) == pytest.approx(whole)
    assert any(whole)


@pytest.mark.parametrize("kind", [BreathSubtractor, Synchrosqueezer])
@scenes(1)
@given(seeds, edge_holes, cuts, exact_gains)
def test_a_separator(kind, seed, holes, cuts, gain):
    signal, stage = damaged(chest(seed, 20), holes)[:, None], kind(50)

    rows = np.vstack([stage.process(*piece) for piece in pieces(cuts, signal * gain)]).T

    whole = kind(50).process(signal).T
    assert_alike(rows[:2] / gain, whole[:2])
    assert_alike(rows[2:], whole[2:])  # These are rates.
    assert np.isfinite(whole).any()


@scenes(1)
@given(seeds, edge_holes, cuts, exact_gains)
def test_the_stages_of_an_array(seed, holes, cuts, gain):
    people = ArrayVisitor(angle_deg=-30), ArrayVisitor(angle_deg=20, heart_bpm=90, breath_bpm=20)
    scene = ArrayScene(people=people, samp_rate=50, seed=seed)
    samples = damaged(np.concatenate(list(array_samples_of(scene, 18))), holes)
    line = LineArray(4, scene.carrier_hz, scene.pitch_m, None)

    def results(chunks):
        surveys = PersonCounter(50, 4, 10, 1e-3, 20, "fft"), DirectionFinder(50, line, 10)
        separator = BlindSeparator(50, 4, 2, "joint")
        records = [r for stage in surveys for (x,) in chunks for r in stage.process(x)]
        return records, np.concatenate([separator.process(x) for (x,) in chunks])

    # Only blocks call these, and never with no samples.
    records, channels = results([x for x in pieces(cuts, samples * gain) if len(x[0])])

    whole_records, whole_channels = results([[samples]])
    assert records == whole_records
    assert_alike(channels / gain, whole_channels)
    assert np.isfinite(channels).any()

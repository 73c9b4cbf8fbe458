"""The networks' layers, and the search for cycles in what they say."""

import runpy

import numpy as np
import pytest
from gnuradio.vitals._native import apply_layer, search_cycles
from gnuradio.vitals.physiology.network.cycles import HEART, CycleTracker
from gnuradio.vitals.physiology.network.model import WAVES, WEIGHTS, opinion_of, weights_of
from scipy.special import log_softmax
from support import ROOT


@pytest.mark.parametrize(("name", "n_frames"), [("heart", 960), ("breath", 62)])
def test_the_layers_give_what_the_trained_definition_gives(each_vector_unit, name, n_frames):
    forward = runpy.run_path(str(ROOT / "tools/training/model.py"))["forward"]
    weights = weights_of(name)
    features = np.random.default_rng(0).normal(size=(n_frames, len(weights["in"]) // 2))
    frames, window = forward(weights, features, np)

    opinion = opinion_of(name, features.astype(np.float32))

    expected = log_softmax(frames[:, :-1] @ WAVES, axis=1) + np.log(WAVES.shape[1])
    np.testing.assert_allclose(opinion.phases.clip(-25), expected.clip(-25), atol=2e-3)
    np.testing.assert_allclose(opinion.cycling, frames[:, -1], atol=2e-3)
    assert [opinion.person, opinion.two] == pytest.approx(window, abs=2e-3)


def test_no_opinion_is_so_sure_that_it_cannot_be_averaged_with_its_opposite(monkeypatch):
    weights = weights_of("heart")
    monkeypatch.setitem(weights, "frames", 1e3 * weights["frames"])
    features = np.random.default_rng(0).normal(size=(400, 24)).astype(np.float32)
    tracker = CycleTracker(HEART)

    found = [
        tracker.update(opinion_of("heart", x), t, t) for t, x in ((10, features), (11, -features))
    ]

    assert all(0 <= cycles.confidence <= 1 for cycles in found)


def test_the_weights_are_under_a_megabyte():
    assert 0 < sum(path.stat().st_size for path in WEIGHTS.iterdir()) < 1e6


def test_weights_that_do_not_fit_are_refused():
    state, mix, out = np.ones((8, 16)), np.ones((48, 32)), np.ones((16, 16))

    with pytest.raises(ValueError, match="do not fit"):
        apply_layer(state, 1, mix, np.ones(31), out)


def phases_of(starts, n_frames):
    """A von Mises density around the phase that rises evenly from each start to the next."""
    turns = np.interp(np.arange(n_frames), starts, np.arange(len(starts)))
    return 2 * np.cos(2 * np.pi * (turns[:, None] - np.arange(24) / 24)) - np.log(np.i0(2))


def test_a_rhythm_that_quickens_is_found_across_a_blank():
    starts = np.cumsum([-17, *np.linspace(40, 25, 22).round()])
    phases = phases_of(starts, 650)
    phases[300:360] = 0

    best, *drawn = search_cycles(phases, 11, 70, 0.04, 0.02, 10)

    assert best[np.isfinite(best)] == pytest.approx(starts[: np.isfinite(best).sum()], abs=1)
    assert np.nanmax(best) >= 650
    assert {np.sum(path < 600) for path in drawn} == {np.sum(starts < 600)}


def test_without_evidence_the_drawn_rates_spread_over_the_whole_range():
    _, *drawn = search_cycles(np.zeros((200, 24)), 10, 80, 0.01, 0, 300)

    lengths = [np.nanmean(np.diff(path)) for path in drawn]
    # Even in the logarithm, the thirds of 10 to 80 end at 20 and 40.
    assert np.histogram(lengths, [0, 20, 40, 99])[0] == pytest.approx([100] * 3, abs=30)


@pytest.mark.parametrize(
    ("phases", "shortest", "words"),
    [
        (np.full((9, 4), np.nan), 2, "log-likelihood"),
        (np.ones((0, 4)), 2, "frames"),
        (np.ones((9, 4)), 9, "longest"),
    ],
)
def test_the_search_names_what_it_cannot_use(phases, shortest, words):
    with pytest.raises(ValueError, match=words):
        search_cycles(phases, shortest, 5, 0.1, 0.1, 1)

"""The private C++ behind the beat tracker."""

import numpy as np
import pytest
from gnuradio.vitals._native import BeatModel, correlate
from scipy.signal import firwin, lfilter

RATE = 100


@pytest.mark.usefixtures("each_vector_unit")
@pytest.mark.parametrize("step", [1, 2, 3])
@pytest.mark.parametrize("n_out", [1, 47, 48, 49, 1000])
def test_correlation_agrees_with_numpy(n_out, step):
    rng = np.random.default_rng(n_out)
    taps, x = rng.standard_normal(9), rng.standard_normal(n_out + 8 * step)
    spaced = np.zeros(8 * step + 1)
    spaced[::step] = taps

    assert correlate(x, taps, step) == pytest.approx(np.correlate(x, spaced, "valid"), abs=1e-12)
    assert len(correlate(x[:5], taps, step)) == 0


def signal_with(starts, size, n):
    """Pulses under coloured noise."""
    x = np.zeros(n)
    x[starts] = size
    x = np.convolve(x, np.hanning(12) * np.sin(np.arange(12)))[:n]
    noise = lfilter([1], [1, -0.95], np.random.default_rng(1).standard_normal(n))
    x = np.convolve(x + noise, firwin(17, 0.5), "same")
    return x / x.std()


def model_with(starts, size, n=3000):
    """A model of that signal, and its places for the pulses."""
    model = BeatModel(signal_with(starts, size, n), RATE)
    return model, starts - (n - len(model.whitened())) - 10.0


@pytest.mark.usefixtures("each_vector_unit")
def test_a_guess_with_a_missed_and_a_false_beat_is_put_right():
    starts = np.cumsum(np.round(83 + 5 * np.sin(np.arange(35))).astype(int))
    model, places = model_with(starts, 12.0)
    guess = np.sort(np.append(np.delete(places, 10), places[20] + 40))

    best, scores, evidence, _, _, draws, _ = model.refine(guess, 8)

    assert np.diff(best) == pytest.approx(np.diff(starts), abs=0.7)
    assert (scores > 0).all()
    assert evidence > 100
    assert draws == pytest.approx(np.tile(best, (8, 1)))


def test_a_learned_pattern_finds_later_beats():
    starts = np.cumsum(np.round(83 + 5 * np.sin(np.arange(42))).astype(int))
    x = signal_with(starts, 12.0, 3550)
    model = BeatModel(x[:3000], RATE)
    first = 3000 - len(model.whitened())
    best, *_, pattern = model.refine(starts[:35] - first - 10.0, 0)

    places, scores = pattern.search(x[3000:])

    lead = starts[1] - first - best[1]
    assert places[-5:] + len(x) - 1 + lead == pytest.approx(starts[-5:], abs=0.7)
    assert (scores[-5:] > 0).all()


def test_noise_gives_little_evidence_and_draws_that_disagree():
    model, places = model_with(np.arange(83, 2950, 83), 0.0)

    _, _, evidence, _, _, draws, _ = model.refine(places, 8)

    assert evidence < 10
    assert len({row.tobytes() for row in draws}) == 8


@pytest.mark.parametrize(
    "places", [[], [100, 200, 300], [np.nan] * 9, [1e300] * 9, [500] * 9, range(900, 0, -90)]
)
def test_places_that_are_no_rhythm_give_no_hypothesis(places):
    model, _ = model_with(np.arange(83, 2950, 83), 12.0)

    assert model.refine(np.array(places, float), 4) is None


def test_too_short_a_signal_is_refused():
    with pytest.raises(ValueError, match="the number of samples"):
        BeatModel(np.ones(RATE), RATE)

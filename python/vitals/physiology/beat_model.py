"""A model of chest movement as a repeated beat on top of coloured noise.

    x[n] = sum_i a[i] x[n - i] + sum_k shape[n - beat[k]] + noise[n]

The predictor a soaks up breathing, its harmonics and sway, and leaves white noise. Given
the beats, one least-squares fit gives both a and the shape. Given those, a matched filter
and a search give better beats. Each round of the two is one call of refine().
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import uniform_filter1d
from scipy.signal import firwin

from .._native import search_beats
from ..core.arrays import Real
from ..people.trace import TRACE_RATE, TRACE_S

RATE = 100  # Samples a second. The signal is band-limited to a quarter of that.

_OVERSAMPLING = 2
_LOW_PASS = firwin(33, RATE / _OVERSAMPLING / 2, fs=TRACE_RATE)
_ORDER = 16
_IDENTITY = np.eye(_ORDER)
_LONGEST_SHAPE_S = 0.9
_TINY = 1e-300
# Without any noise, whitening would raise rounding errors until they looked like beats.
_DITHER = 1e-3
_NOISE = np.random.default_rng(0).standard_normal(TRACE_S * TRACE_RATE)


class Stretch:
    """Recent samples at TRACE_RATE, laid out for fitting."""

    def __init__(self, samples: Real, end_s: float) -> None:
        step = TRACE_RATE // RATE
        # The dither turns over with the signal, so that inverting Q changes nothing.
        centred = samples - samples.mean()
        size = np.copysign(_DITHER * samples.std(), np.dot(centred**2, centred))
        samples = samples + size * _NOISE[-len(samples) :]
        x = np.diff(np.convolve(samples, _LOW_PASS, "valid")[::-step][::-1])
        x /= np.sqrt(np.mean(x**2)) + _TINY
        # Each row is a sample and then its past.
        self.rows = sliding_window_view(x, _OVERSAMPLING * _ORDER + 1)[:, ::-_OVERSAMPLING].copy()
        self.end_s = end_s - (len(_LOW_PASS) - 1) / 2 / TRACE_RATE
        self.start_s = self.end_s - (len(self.rows) - 1) / RATE

        self.whitened = self.rows @ _predictor(self.rows.T @ self.rows)
        for _ in range(2):
            self.weights = _weights(self.whitened)
            self.gram = (self.rows.T * self.weights) @ self.rows
            self.whitened = self.rows @ _predictor(self.gram)
        self.log_likelihood = _log_likelihood(self.whitened, _weights(self.whitened))


@dataclass(frozen=True)
class Beats:
    """One account of a stretch."""

    times: Real  # Where each copy of the shape starts.
    scores: Real  # Each beat's own log-likelihood ratio.
    evidence: float  # The log-likelihood ratio of them all, over having no beats.
    snr: float  # Of one beat after matched filtering, as a power ratio.
    peak_s: float  # From the start of the shape to its largest swing.
    draws: tuple[Real, ...]  # Other sequences, in proportion to how well they fit.

    @property
    def interval_s(self) -> float:
        return _median(np.diff(self.times[-13:]))

    @property
    def unevenness(self) -> float:
        """The share of intervals that differ much from the one before."""
        return float(np.mean(np.abs(np.diff(np.log(np.diff(self.times)))) > 0.15))


def refine(stretch: Stretch, times: Real, n_draws: int = 0) -> Beats | None:
    """Learn a shape from beats near these times, and search with it. None if too few are left."""
    n = len(stretch.rows)
    starts = np.round((times - stretch.start_s) * RATE).astype(int)
    starts = starts[(starts >= 0) & (starts < n)]
    if len(starts) < 4:
        return None
    intervals = np.diff(starts)
    usual = _median(intervals[-12:])
    length = int(min(0.97 * usual, _LONGEST_SHAPE_S * RATE))
    # A beat's shape ends where the next begins.
    places = starts[:, None] + np.arange(length)
    is_own = places < np.append(starts[1:], n)[:, None]
    places = np.minimum(places, n - 1)

    shares = stretch.weights[places] * is_own
    totals = shares.sum(axis=0) + _TINY
    rows = stretch.rows.take(places.T, axis=0)
    means = np.matmul(shares.T[:, None, :], rows)[:, 0] / totals[:, None]
    predictor = _predictor(stretch.gram - (means.T * totals) @ means)
    signal, shape = stretch.rows @ predictor, means @ predictor

    rest = signal.copy()
    rest[places[is_own]] -= np.broadcast_to(shape, places.shape)[is_own]
    weights = _weights(rest)
    noise_in_shape = length / _OVERSAMPLING / len(starts)
    energy = np.dot(shape, shape) * _median(weights)
    shape *= max(0.1, 1 - noise_in_shape / (energy + _TINY))

    best, scores, log_weight, draws = search_beats(
        signal, weights, shape, usual, *_variability(intervals), n_draws
    )
    if len(best) < 4:
        return None
    # Every free number in the shape flatters the fit.
    flattery = length / _OVERSAMPLING
    gain = _log_likelihood(signal, weights) - stretch.log_likelihood
    return Beats(
        stretch.start_s + best / RATE,
        scores,
        gain + log_weight - flattery,
        max(0.0, energy - noise_in_shape),
        float(np.argmax(np.abs(shape))) / RATE,
        tuple(stretch.start_s + draw / RATE for draw in draws),
    )


def alternation(stretch: Stretch, fast: Beats, slow: Beats) -> float:
    """How unlike the fast beats within each slow one are, as a share of a beat's energy.

    If the fast rate is the true one, every other beat looks like the rest.
    """
    length = int(0.8 * fast.interval_s * RATE)
    starts = np.round((fast.times - stretch.start_s) * RATE).astype(int)
    inside = (starts >= 0) & (starts < len(stretch.rows) - length)
    times, starts = fast.times[inside], starts[inside]
    # Each slow beat claims the fast one that holds its largest swing.
    claimed = np.searchsorted(times, slow.times + slow.peak_s) - 1
    is_first = np.isin(np.arange(len(times)), claimed)
    if min(is_first.sum(), (~is_first).sum()) < 4:
        return 0.0
    pieces = (stretch.whitened * np.sqrt(stretch.weights))[starts[:, None] + np.arange(length)]
    groups = pieces[is_first], pieces[~is_first]
    difference = np.sum((groups[0].mean(axis=0) - groups[1].mean(axis=0)) ** 2)
    by_chance = sum(group.var(axis=0, ddof=1).sum() / len(group) for group in groups)
    return float((difference - 2.5 * by_chance) / (np.sum(pieces.mean(axis=0) ** 2) + _TINY))


def _median(x: Real) -> float:
    return float(np.partition(x, len(x) // 2)[len(x) // 2])


def _predictor(gram: Real) -> Real:
    """The prediction-error filter. The ridge keeps it finite for a signal without noise."""
    past = gram[1:, 1:] + (1e-10 * gram[0, 0] + _TINY) * _IDENTITY
    return np.concatenate([[1.0], -np.linalg.solve(past, gram[1:, 0])])


def _weights(residual: Real) -> Real:
    """One over the local variance, so that a gasp or a twitch counts for little."""
    local = uniform_filter1d(residual**2, RATE)
    return 1 / (_OVERSAMPLING * np.maximum(local, 1.1 * _median(local[::10])) + 1e-30)


def _log_likelihood(residual: Real, weights: Real) -> float:
    return float(np.sum(np.log(weights) / _OVERSAMPLING - weights * residual**2)) / 2


def _variability(intervals: Real) -> tuple[float, float]:
    """The usual change between intervals, and the share of changes that are far larger."""
    changes = np.abs(np.diff(np.log(np.maximum(intervals, 1))))
    step_sd = min(max(1.8 * _median(changes), 0.025), 0.08)
    return step_sd, min(0.9, (np.sum(changes > 0.15) + 0.3) / (len(changes) + 8))

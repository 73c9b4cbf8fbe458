"""Hypotheses about the beats in a stretch of movement.

The model behind them is lib/kernel/beat_model.h.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.signal import firwin

from ..._native import BeatModel, BeatPattern, correlate, timing_information
from ...core.arrays import Real
from ...targets.trace import TRACE_RATE, TRACE_S
from ..events import unevenness

RATE = 100  # Samples a second.

_LOW_PASS = firwin(33, RATE / 4, fs=TRACE_RATE)
_DELAY_S = (len(_LOW_PASS) - 1) / 2 / TRACE_RATE
_TINY = 1e-300
# Without any noise, whitening would raise rounding errors until they looked like beats.
_DITHER = 1e-3
_NOISE = np.random.default_rng(0).standard_normal(TRACE_S * TRACE_RATE)

# For following beats that are known.
_FOLLOWED, _OVERDUE = 5.0, 1.7  # In intervals.
_CLEAR = 0.15  # A beat's score over the SNR. On average it is a half.
_SAME_BEAT_S = 0.02


class Stretch:
    """Recent samples at TRACE_RATE, with a model fitted to them."""

    def __init__(self, samples: Real, end_s: float) -> None:
        # The dither turns over with the signal, so that inverting Q changes nothing.
        centred = samples - samples.sum() / len(samples)
        spread = np.sqrt(np.dot(centred, centred) / len(centred))
        size = np.copysign(_DITHER * spread, np.dot(centred**2, centred))
        x = _steps(samples + size * _NOISE[-len(samples) :])
        self.unit = np.sqrt(np.dot(x, x) / len(x)) + _TINY
        self.model = BeatModel(x / self.unit, RATE)
        self.whitened: Real = self.model.whitened()
        self.end_s = end_s - _DELAY_S
        self.start_s = self.end_s - (len(self.whitened) - 1) / RATE

    @cached_property
    def evened(self) -> Real:
        """The whitened signal, with the same noise all along."""
        return self.whitened * np.sqrt(self.model.weights())


@dataclass(frozen=True)
class Beats:
    """One hypothesis about a stretch."""

    times: Real  # Where each copy of the shape starts.
    scores: Real  # Each beat's own log-likelihood ratio.
    evidence: float  # The log-likelihood ratio of them all, over having no beats.
    snr: float  # Of one beat after matched filtering, as a power ratio.
    peak_s: float  # From the start of the shape to its largest swing.
    draws: Real  # Rows of other times, in proportion to how well they fit, and then NaN.
    stretch: Stretch
    pattern: BeatPattern

    @cached_property
    def interval_s(self) -> float:
        intervals = sorted(b - a for a, b in pairwise(self.times[-13:].tolist()))
        return float(intervals[len(intervals) // 2])

    @cached_property
    def jitter_s(self) -> float:
        """The Cramer-Rao bound on a beat's time, from their mean and their spread about it."""
        x, length = self.stretch.whitened, int(min(0.97 * self.interval_s, 0.9) * RATE)
        places = (self.times - self.stretch.start_s) * RATE
        places = places[(places >= 0) & (places < len(x) - length)]
        if len(places) < 3 or length < 4:
            return self.interval_s
        information = RATE**2 * timing_information(x, places, length)
        return float(max(information, self.interval_s**-2) ** -0.5)


def _steps(samples: Real) -> Real:
    """Their changes, at RATE."""
    low = correlate(samples, _LOW_PASS, 1)[:: -TRACE_RATE // RATE]
    return low[-2::-1] - low[:0:-1]


def refine(stretch: Stretch, times: Real, n_draws: int = 0) -> Beats | None:
    """Learn a shape from beats near these times, and search with it. None if too few are left."""
    if not (fit := stretch.model.refine((times - stretch.start_s) * RATE, n_draws)):
        return None
    best, scores, evidence, snr, peak, draws, pattern = fit
    start_s = stretch.start_s
    best, draws = start_s + best / RATE, start_s + draws / RATE
    return Beats(best, scores, evidence, snr, peak / RATE, draws, stretch, pattern)


def followed(beats: Beats, times: Real, samples: Real, end_s: float) -> Real | None:
    """Times of these beats, carried on through later samples. None unless clear and even."""
    interval_s, end_s = beats.interval_s, end_s - _DELAY_S
    x = _steps(samples[-round(_FOLLOWED * interval_s * TRACE_RATE) :])
    places, scores = beats.pattern.search(x / beats.stretch.unit)
    # The first may be cut short, and the last has only begun.
    if len(places) < 3 or min(scores[1:-1]) < _CLEAR * beats.snr or scores[-1] < 0:
        return None
    new = end_s + places[1:] / RATE
    n_old = times.searchsorted(new[0] - _SAME_BEAT_S)
    goes_on = n_old < len(times) and times[n_old] < new[0] + _SAME_BEAT_S
    if not goes_on or new[-1] < end_s - _OVERDUE * interval_s:
        return None
    times = np.concatenate([times[:n_old], new])
    return None if unevenness(times[-len(places) - 1 :]) else times[-len(beats.times) :]


def alternation(stretch: Stretch, fast: Beats, slow: Beats) -> float:
    """How unlike the fast beats within each slow one are, as a share of a beat's energy.

    If the fast rate is the true one, every other beat looks like the rest.
    """
    length = int(0.8 * fast.interval_s * RATE)
    starts = np.round((fast.times - stretch.start_s) * RATE).astype(int)
    inside = (starts >= 0) & (starts < len(stretch.whitened) - length)
    times, starts = fast.times[inside], starts[inside]
    # Each slow beat claims the fast one that holds its largest swing.
    claimed = np.searchsorted(times, slow.times + slow.peak_s) - 1
    is_first = np.isin(np.arange(len(times)), claimed)
    if min(is_first.sum(), (~is_first).sum()) < 4:
        return 0.0
    pieces = stretch.evened[starts[:, None] + np.arange(length)]
    groups = pieces[is_first], pieces[~is_first]
    difference = np.sum((groups[0].mean(axis=0) - groups[1].mean(axis=0)) ** 2)
    by_chance = sum(group.var(axis=0, ddof=1).sum() / len(group) for group in groups)
    return float((difference - 2.5 * by_chance) / (np.sum(pieces.mean(axis=0) ** 2) + _TINY))

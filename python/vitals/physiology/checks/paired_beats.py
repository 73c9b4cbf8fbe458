"""Finds bigeminy, in which every other beat comes early.

A pair can pass for one slow beat. If the early one comes a third of the way to the next pair, they
can also pass for fast beats, of which every third is missing.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from ..._native import median_interval
from ...core.arrays import Indices, Real
from ...core.findings import Cause, Finding
from ..decision import NOTHING, Estimate
from ..heart.beat_model import RATE, Beats
from .confidence import agree


@dataclass(frozen=True)
class Limits:
    shortest_pair_s: float = 1.15
    longest_pair_s: float = 2.1
    beat_s: float = 0.7  # The chest is then still until the next beat,
    beyond: float = 0.125  # but for this share of the beat's energy.
    soonest_s: float = 0.38  # A beat's own second sound comes before this.
    copy: float = 0.45  # How much of the beat comes again within the cycle.
    rival: float = 0.55  # The evidence for pairs, as a share of that for faster beats.
    odd_third: float = 0.2
    memory_s: int = 8
    clear: float = 0.7  # An excess that is well short of pairs.


LIMITS = Limits()

_SHAPE = round(0.45 * RATE)
_TINY = 1e-300


class PairCheck:
    """For a clean arc, on which every beat shows alike."""

    def __init__(self) -> None:
        self._last, self._excess, self._count = NOTHING, 0.0, 0
        self.is_clear = False  # Whether the last check came nowhere near finding pairs.

    def check(self, heart: Estimate, hypotheses: list[Beats]) -> Finding | None:
        self._count = min(self._count * agree(heart, self._last) + 1, LIMITS.memory_s)
        excess = _excess(heart.events_s, hypotheses)
        self._excess += (excess - self._excess) / self._count
        self._last, self.is_clear = heart, max(excess, self._excess) < LIMITS.clear
        return Finding(Cause.PAIRED_BEATS, self._excess, 1.0) if self._excess > 1 else None


def _excess(times: Real, hypotheses: list[Beats]) -> float:
    """Over 1 if the beats seem to be paired."""
    best, interval_s = hypotheses[0], median_interval(times)
    x, period = best.stretch.evened, round(interval_s * RATE)
    places = np.round((times - best.stretch.start_s) * RATE).astype(int)
    places = places[(places >= period) & (places < len(x) - period - _SHAPE)]
    if interval_s < LIMITS.shortest_pair_s:
        pairs = (beats for beats in hypotheses if _may_be_pairs(beats.interval_s, interval_s))
        rival = max((beats.evidence for beats in pairs), default=0) / max(best.evidence, 1)
        return max(rival / LIMITS.rival, _odd_third(x, places, period) / LIMITS.odd_third)
    if len(places) < 3:
        return 0.0
    return max(_beyond(x, places, period) / LIMITS.beyond, _copy(x, places, period) / LIMITS.copy)


def _odd_third(x: Real, places: Indices, period: int) -> float:
    """How unlike the others every third beat is, beyond chance, as a share of a beat's energy."""
    if len(places) < 12 or not LIMITS.shortest_pair_s < 3 * period / RATE < LIMITS.longest_pair_s:
        return 0.0
    pieces = x[places[:, None] + np.arange(period) - period // 3]
    thirds = [pieces[k::3] for k in range(3)]
    spread = np.var([third.mean(axis=0) for third in thirds], axis=0, ddof=1).sum()
    by_chance = np.mean([third.var(axis=0, ddof=1).sum() / len(third) for third in thirds])
    return float((spread - 1.5 * by_chance) / (np.sum(pieces.mean(axis=0) ** 2) + _TINY))


def _may_be_pairs(pair_s: float, interval_s: float) -> bool:
    is_in_step = min(abs(pair_s / interval_s / count - 1) for count in (1.5, 3)) < 0.08
    return is_in_step and pair_s >= LIMITS.shortest_pair_s


def _beyond(x: Real, places: Indices, period: int) -> float:
    """The other beat keeps a steady distance from the mark before it, or from the one after."""
    energy = np.maximum(*(_shared_energy(x, places - back, period) for back in (0, period)))
    within = np.convolve(np.tile(energy, 2), np.ones(round(LIMITS.beat_s * RATE)), "valid")
    return float(1 - within.max() / max(energy.sum(), _TINY))


def _copy(x: Real, places: Indices, period: int) -> float:
    starts, soonest = places - _SHAPE // 3, round(LIMITS.soonest_s * RATE)
    cycles = x[starts[:, None] + np.arange(period + _SHAPE)]
    shape = cycles[:, :_SHAPE].mean(axis=0)
    matches = maximum_filter1d([np.correlate(cycle, shape) for cycle in cycles], 5)
    return float(np.median(matches, axis=0)[soonest:-soonest].max() / (shape @ shape + _TINY))


def _shared_energy(x: Real, starts: Indices, length: int) -> Real:
    pieces = x[starts[:, None] + np.arange(length)]
    energy = pieces.mean(axis=0) ** 2 - pieces.var(axis=0, ddof=1) / len(pieces)
    return uniform_filter1d(energy, 9, mode="wrap")

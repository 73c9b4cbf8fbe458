"""Moving-target indication: the ranges at which something moves (after Foroughian 7.1).

An echo that repeats a nearer one's movement is a multipath ghost.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import find_peaks

from .._native import remove_source
from ..core.arrays import Complex, Real
from ..dsp.products import mix
from ..dsp.windows import Tail, changes_of, vertex
from ..frontends.sweeps.range_profile import RangeBins
from .pace import Pace

_WHITENING_ORDER = 8
_SIGNIFICANT = 6.0
_TINY = 1e-300


def main_part(signal: Complex) -> Complex:
    """The strongest mixture of the channels of a signal [n, channels]."""
    return mix(signal, np.linalg.eigh(np.einsum("ni,nk->ik", signal.conj(), signal))[1][:, -1])


def ghost_shares(own: Complex, others: Complex) -> Complex:
    """How much of each of the others [n, k] is mixed into own [n]; 0 where it cannot be told.

    Two people's breathing can match by chance. Whitening leaves the beats, which do not.
    """
    shares = np.zeros(others.shape[1], complex)
    for _ in range(2):
        rows = sliding_window_view(own - mix(others, shares), _WHITENING_ORDER + 1)
        taps = np.append(-np.linalg.lstsq(rows[:, :-1], rows[:, -1], rcond=1e-6)[0], 1)
        x, y = (mix(sliding_window_view(s, len(taps), axis=0), taps) for s in (others, own))
        shares = np.linalg.lstsq(x, y, rcond=1e-6)[0]
    noise = np.mean(np.abs(y - mix(x, shares)) ** 2) + _TINY
    is_sure = np.abs(shares) ** 2 * np.sum(np.abs(x) ** 2, axis=0) > _SIGNIFICANT**2 * noise
    return shares * is_sure


_RATE = 20  # Profiles a second, at most.
_POWER_S, _COMPARE_S, _SHORTEST_S = 10, 30, 3
_OVER_NOISE, _PROMINENCE = 4.0, 2.0  # As power ratios.
_DYNAMIC_RANGE = 10**-4.5
_MOST_ROUNDS = 14
_LEFT_OF_A_COPY = 0.03
_SAME_LEVEL, _SEARCH_EVERY_S = 1.5, 8  # While no peak changes by this ratio, and at the longest.


@dataclass(frozen=True)
class MovingTarget:
    range_m: float
    power: float
    is_ghost: bool  # Or a sidelobe, or leakage.


class MovingTargetIndicator:
    """Finds the ranges at which something moves (after Foroughian 7.1).

    A wall's ghost and a sidelobe are copies of a nearer or stronger echo. So each mover that is
    found is subtracted from every range, and the search goes on in what is left.
    """

    def __init__(self, bins: RangeBins, frame_rate_hz: float) -> None:
        self._bins = bins
        self._stride = max(1, int(frame_rate_hz / _RATE))
        self._rate = frame_rate_hz / self._stride
        self._last: Complex | None = None
        self._n_seconds = 0
        self._pace, self._movers = Pace(_SEARCH_EVERY_S, 0.5), list[MovingTarget]()
        self._searched: dict[int, float] = {}  # The levels' peaks at the last search.
        self.noise: Real = np.ones(1)  # Each channel's, in any one unit.
        self.levels: Real | None = None  # The movement's power at each range, over the noise.

    @property
    def is_ready(self) -> bool:
        return self._n_seconds > _SHORTEST_S

    def interrupt(self) -> None:
        self._last = None

    def update(self, frames: Complex) -> list[MovingTarget]:
        """Take a second of whole frames."""
        means = frames[len(frames) % self._stride :].reshape(-1, self._stride, *frames.shape[1:])
        slow = means.mean(axis=1, dtype=complex)
        slow = slow if self._last is None else np.concatenate([self._last, slow])
        self._last = slow[-1:]
        if len(slow) > 1:
            self._add(self._bins.profiles(np.diff(slow, axis=0)))
        if not self.is_ready:
            return []
        powers = self._busy(self._powers.values)
        self.noise = np.percentile(powers, 20, axis=1) + 1e-12 * powers.max() + _TINY
        self.levels = levels = np.mean(powers / self.noise[:, None], axis=0) + 1e-12
        least = max(_OVER_NOISE, _DYNAMIC_RANGE * levels.max())
        peaks = {i: levels[i] for i in _peaks(levels, least)}
        is_same = self._n_seconds > _POWER_S and _are_same(peaks, self._searched)
        if self._pace.is_due(self._n_seconds) or not is_same:
            before, self._searched = _kinds(self._movers), peaks
            self._movers = self._search(levels, least)
            self._pace.note(self._n_seconds, is_same and _kinds(self._movers) == before)
        return self._movers

    def _add(self, steps: Complex) -> None:
        """steps are [n, channels, bins], as are their changes and the powers of those."""
        if not self._n_seconds:
            size = math.ceil(self._rate)
            self._steps = Tail(steps[:0], 2 * size + 2)
            self._changes = Tail(steps[:0], _COMPARE_S * size)
            self._powers = Tail(steps[:0].real, _POWER_S * size)
        self._n_seconds += 1
        changes = changes_of(np.cumsum(self._steps.add(steps), axis=0), self._rate)[-len(steps) :]
        self._changes.add(changes)
        self._powers.add(changes.real**2 + changes.imag**2)

    def _search(self, first: Real, least: float) -> list[MovingTarget]:
        level, changes = first, np.empty(self._changes.values.shape, np.complex64)
        np.multiply(self._changes.values, self.noise[:, None] ** -0.5, out=changes)

        ranges_m, near_m = self._bins.ranges_m, 1.5 * self._bins.resolution_m
        found: dict[int, MovingTarget] = {}
        visits = np.zeros(len(level))
        for _ in range(_MOST_ROUNDS):
            # Chest and belly are two movements, so each place is subtracted twice.
            peaks = [i for i in _peaks(level, least) if visits[i] < 2]
            if not peaks:
                break
            peak = max(peaks, key=level.__getitem__)
            explained = _subtract(changes, main_part(changes[:, :, peak]))
            if not visits[peak]:
                peak = self._nearest_copy(peak, level, changes, explained)
                range_m = np.interp(vertex(np.log(level), peak), np.arange(len(level)), ranges_m)
                is_ghost = (
                    not self._bins.usable_m[0] < range_m < self._bins.usable_m[1]
                    or level[peak] < _LEFT_OF_A_COPY * first[peak]
                )
                found[peak] = MovingTarget(float(range_m), float(level[peak]), is_ghost)
            visits += np.abs(ranges_m - ranges_m[peak]) < near_m
            recent = changes[-len(self._powers.values) :]
            left = self._busy(recent.real**2 + recent.imag**2).mean(axis=0) + 1e-12
            # A chance likeness to someone who has left would put the source in their place.
            level = np.minimum(left, first)

        gone = [i for i in self._searched if not visits[i]]
        return [*found.values(), *(MovingTarget(float(ranges_m[i]), first[i], True) for i in gone)]

    def _busy(self, powers: Real) -> Real:
        """A percentile of the last seconds forgets a burst of movement sooner than a mean."""
        size = max(1, round(self._rate))
        count = max(1, min(_POWER_S, len(powers) // size))
        powers = powers[-count * size :].reshape(count, -1, *powers.shape[1:])
        return np.sort(powers.mean(axis=1), axis=0)[int(0.65 * count)].astype(float)

    def _nearest_copy(self, peak: int, level: Real, rest: Complex, explained: Real) -> int:
        """A ghost can be stronger than its person, but it has always come a longer way."""
        for i in _peaks(level, 0.1 * level[peak]):
            is_copy = explained[i] > 0.95 * (explained[i] + np.sum(np.abs(rest[:, :, i]) ** 2))
            if i < peak and is_copy and self._bins.ranges_m[i] > self._bins.usable_m[0]:
                return i
        return peak


def _are_same(peaks: dict[int, float], earlier: dict[int, float]) -> bool:
    return len(peaks) == len(earlier) and all(
        abs(i - k) <= 1 and 1 / _SAME_LEVEL < peaks[i] / earlier[k] < _SAME_LEVEL
        for i, k in zip(peaks, earlier, strict=True)
    )


def _kinds(movers: list[MovingTarget]) -> list[bool]:
    return [mover.is_ghost for mover in sorted(movers, key=lambda mover: mover.range_m)]


def _peaks(level: Real, least: float) -> list[int]:
    return find_peaks(np.log(level), np.log(least), prominence=np.log(_PROMINENCE))[0].tolist()


def _subtract(changes: Complex, source: Complex) -> Real:
    """Take out, in place, the part of each bin that the source explains, and give its energy."""
    unit = source / (np.linalg.norm(source) + 1e-30)
    shares = remove_source(changes.reshape(len(changes), -1), unit).reshape(changes.shape[1:])
    return np.sum(np.abs(shares) ** 2, axis=0)

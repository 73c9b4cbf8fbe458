"""Finds people who stand, by an echo that changes at the pace of breathing and sway.

Furniture drifts more slowly than that, and noise, fans and walkers change faster.
"""

from collections import deque
from dataclasses import dataclass, field

import numpy as np
from scipy.signal import find_peaks

from ...core.arrays import Complex, Real
from ...dsp.windows import hann, vertex
from ..doppler import TINY, channel_weights, power_of
from ..radar import Radar
from .torso_detector import RangeGrid

_WINDOW_S, _LAG_S, _LOOK_S = 6.0, 0.75, 1.0
_SHORTEST_S, _LOST_S, LONGEST_S = 1.9, 2.5, 30.0
_HIDDEN_S, _PASSING_S = 10.0, 0.7
_OVER_NOISE, _DYNAMIC_RANGE = 6.0, 1e-4
_OVER_FAST, _OVER_SLOW, _OVER_STATIC = 0.3, 0.1, 1e-4
_GHOST_LIKENESS = 0.88
_GHOST_GAIN = 3.0  # The most by which a ghost is stronger than its person.
_FAINT, _FAINT_S = 0.03, 8.0
_SHIFT_M = 0.25


@dataclass(eq=False)
class Stay:
    start: float
    end: float
    ranges_m: list[float] = field(default_factory=list)
    n_ghostly: int = 0
    is_faint: bool = False  # Beside someone nearer, whose ghost it may be.


class StandFinder:
    """Takes a tick of range profiles at a time."""

    def __init__(self, radar: Radar, grid: RangeGrid, tick_s: float) -> None:
        self._grid, self._resolution_m, self._tick_s = grid, radar.resolution_m, tick_s
        self._lag, self._look = (max(1, round(s / tick_s)) for s in (_LAG_S, _LOOK_S))
        self._size = max(round(_WINDOW_S / tick_s), 4 * self._lag)
        self._means: deque[Complex] = deque(maxlen=self._size)
        self._flutters: deque[Real] = deque(maxlen=self._size)
        self._stays: list[Stay] = []
        self._passers: deque[list[float]] = deque(maxlen=self._size)
        self._n = 0
        self._seen_s = -np.inf

    def note_walkers(self, ranges_m: list[float]) -> None:
        self._passers.append(ranges_m)

    def update(self, profiles: Complex, end_s: float) -> list[Stay]:
        """Gives the stays that have ended."""
        is_whole = np.isfinite(profiles).all(axis=(1, 2))
        if not is_whole.any():
            return []
        profiles, weights = profiles[is_whole], hann(len(profiles))[is_whole]
        mean = np.einsum("t,tcr->cr", weights / weights.sum(), profiles)
        self._means.append(mean)
        self._flutters.append(power_of(profiles - mean).mean(axis=0))
        self._n += 1
        if self._n < self._size or (self._n - self._size) % self._look:
            return []
        half_s = self._size * self._tick_s / 2
        self._seen_s = t = end_s - half_s
        for range_m, is_ghostly, is_faint in self._movers():
            if self._is_passed(range_m):
                continue
            reach_m = _SHIFT_M + self._resolution_m / 2
            near = [s for s in self._stays if abs(s.ranges_m[-1] - range_m) < reach_m]
            stay = near[0] if near else Stay(t - half_s * (self._n == self._size), -np.inf)
            self._stays += [] if near else [stay]
            if stay.end < t:
                stay.end, stay.n_ghostly = t, stay.n_ghostly + is_ghostly
                stay.ranges_m.append(range_m)
                stay.is_faint |= is_faint
        lost = [
            stay
            for stay in self._stays
            if t - stay.end > (_HIDDEN_S if self._is_passed(stay.ranges_m[-1]) else _LOST_S)
        ]
        long = [stay for stay in self._stays if stay.end - stay.start >= LONGEST_S]
        self._stays = [stay for stay in self._stays if stay not in lost + long]
        self._stays += [Stay(stay.end, stay.end, stay.ranges_m[-1:]) for stay in long]
        return _people(lost + long)

    def finish(self, end_s: float) -> list[Stay]:
        for stay in self._stays:
            if stay.end == self._seen_s and (len(stay.ranges_m) > 2 or stay.start < stay.end):
                stay.end = end_s
        return _people(self._stays)

    def _is_passed(self, range_m: float) -> bool:
        """A slow walker's feet stand still for long enough to look like someone."""
        n_near = sum(
            any(abs(self._grid.wrapped(m - range_m)) < self._grid.reach_m for m in ranges_m)
            for ranges_m in self._passers
        )
        return n_near * self._tick_s > _PASSING_S

    def _movers(self) -> list[tuple[float, bool, bool]]:
        means, lag = np.stack(self._means), self._lag
        bends = means[2 * lag :] - 2 * means[lag:-lag] + means[: -2 * lag]
        scales = np.sqrt(channel_weights(np.median(power_of(bends), axis=0)[None]))[:, None]
        means, bends = means * scales, bends * scales

        def typical(powers: Real) -> Real:
            return np.median(powers.sum(axis=1), axis=0)

        level = typical(power_of(bends)) + TINY
        jitter = typical(power_of(np.diff(means, 2, axis=0)))
        flutter = typical(np.stack(self._flutters) * scales**2)
        drift = typical(power_of(means - means.mean(axis=0)))
        noise = np.quantile(level, 0.2)
        least = max(_OVER_NOISE * noise, _DYNAMIC_RANGE * level.max())
        is_alive = (
            (level > 2.5 * jitter)
            & (level > _OVER_FAST * (flutter - 1.5 * np.quantile(flutter, 0.2)))
            & (level > _OVER_SLOW * drift)
            & (level > _OVER_STATIC * typical(power_of(means)))
        )
        step_m = self._grid.span_m / len(level)
        apart = max(1, round(max(_SHIFT_M, 1.5 * self._resolution_m) / step_m))
        peaks = find_peaks(np.log(level), np.log(least), distance=apart, prominence=np.log(2))[0]
        movers = []
        for i in peaks[is_alive[peaks]]:
            range_m = float(vertex(np.log(level), i)) * step_m
            if self._resolution_m < range_m < self._grid.span_m - 2 * self._resolution_m:
                sources = peaks[
                    level[peaks] > np.where(peaks < i, _GHOST_GAIN**-1, _GHOST_GAIN) * level[i]
                ]
                likeness = max(
                    (_likeness(bends[..., i], bends[..., k]) for k in sources), default=0
                )
                is_ghostly = likeness > _GHOST_LIKENESS * (1 - 2 * noise / level[i])
                movers.append((range_m, is_ghostly, bool(level[i] < _FAINT * level[:i].max())))
        return movers


def _likeness(own: Complex, source: Complex) -> float:
    """Of [times, channels]. A mirror image is a conjugate."""
    a, b = (np.linalg.svd(x, full_matrices=False)[0][:, 0] for x in (own, source))
    return max(abs(np.sum(a * b.conj())), abs(np.sum(a * b))) ** 2


def _people(stays: list[Stay]) -> list[Stay]:
    return [
        stay
        for stay in stays
        if stay.end - stay.start >= (_FAINT_S if stay.is_faint else _SHORTEST_S)
        and stay.n_ghostly < 0.5 * len(stay.ranges_m)
    ]

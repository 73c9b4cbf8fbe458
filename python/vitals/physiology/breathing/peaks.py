"""Finds breaths by counting peaks, which follows a changing rate better than a spectrum."""

import statistics
from bisect import bisect
from dataclasses import dataclass, replace

import numpy as np

from ..._native import crests, median_interval
from ...core.arrays import Real
from ...dsp.windows import block_means, levelled, median, power_spectrum, smooth, vertex
from ...targets.trace import TRACE_RATE, Trace

WAVE_RATE = 20  # Samples a second.

_SLOWEST_HZ, _FASTEST_HZ = 3.5 / 60, 66 / 60
_CLEAR_DEPTH = 0.3  # Of the usual breath.
_SHALLOW_DEPTH = 0.12  # Enough for a breath that comes when one is due.
_FIRST_FALL = 0.08  # The newest breath counts once it has begun to fall.
_LARGEST_SIGH = 4.0
_CLEAR_SKEW = 0.25
_N_COMPARED = 4
_IN_STEP, _EVEN, _OVERDUE = 0.05, 0.25, 1.6  # In breaths.


@dataclass(frozen=True)
class Breaths:
    times: Real  # When each breath in was complete.
    depths: Real
    period_s: float
    wave: Real  # The movement at WAVE_RATE, with breathing in upwards.
    wave_times: Real


class BreathFinder:
    """Finds the breaths in each wave afresh. It remembers only their direction and size."""

    def __init__(self) -> None:
        self._previous: Breaths | None = None
        self._usual: tuple[float, float] | None = None  # Period and depth.

    def remember(self, breaths: Breaths) -> None:
        """Take these as real, so that a long hold does not promote heartbeats to breaths."""
        self._usual = breaths.period_s, median(breaths.depths)

    def update(
        self, wave: Real, end_s: float, holding: bool = False, is_steady: bool = False
    ) -> Breaths:
        """Each wave, at WAVE_RATE, ends a second later than the one before.

        is_steady says that the rhythm has not changed since that one.
        """
        if holding and self._usual:
            period_s, usual_depth = self._usual
        elif is_steady and self._previous:
            period_s, usual_depth = self._previous.period_s, 0.0
        else:
            period_s, usual_depth = 1 / rhythm_hz(wave), 0.0
        skew = 0.0 if is_steady and self._previous else _skew_of(wave, period_s)
        self._previous = count_breaths(self._upright(wave, skew), end_s, period_s, usual_depth)
        return self._previous

    def _upright(self, wave: Real, skew: float) -> Real:
        """The sign of a short arc cannot be measured, but a chest rests after breathing out."""
        if self._previous is None or abs(skew) > _CLEAR_SKEW:
            return -wave if skew < 0 else wave
        n = min(len(self._previous.wave), len(wave) - WAVE_RATE)
        before, now = self._previous.wave[-n:], wave[-n - WAVE_RATE : -WAVE_RATE]
        return -wave if (before[1:] - before[:-1]).dot(now[1:] - now[:-1]) < 0 else wave


def _skew_of(wave: Real, period_s: float) -> float:
    swing = wave - smooth(wave, 0.6 * period_s * WAVE_RATE)
    return (swing * swing).dot(swing) * len(swing) ** 0.5 / (swing.dot(swing) ** 1.5 or 1.0)


def count_breaths(wave: Real, end_s: float, period_s: float, usual_depth: float = 0.0) -> Breaths:
    """The peaks of an upright wave at WAVE_RATE. usual_depth 0 takes it from the wave."""
    times = _times_of(wave, end_s)
    period = period_s * WAVE_RATE
    level = smooth(wave, min(0.06 * period, 0.5 * WAVE_RATE))
    places, depths = _count(level, period, usual_depth)
    return Breaths(times[0] + places / WAVE_RATE, depths, period_s, wave, times)


def carried_on(marks: Real, counted: Breaths, t: int) -> Breaths | None:
    """Breaths that were marked otherwise, and then the counted ones, if those keep their rhythm."""
    if len(marks) < _N_COMPARED or not len(counted.times):
        return None
    first = int(np.abs(counted.times - marks[-_N_COMPARED]).argmin())
    own = counted.times[first:]
    if len(own) < _N_COMPARED:
        return None
    leads, period_s = marks[-_N_COMPARED:] - own[:_N_COMPARED], median_interval(marks)
    times = np.concatenate([marks, own[_N_COMPARED:] + median(leads)])
    intervals = times[len(marks) :] - times[len(marks) - 1 : -1]
    if (
        leads.max() - leads.min() > _IN_STEP * period_s
        or np.abs(intervals - period_s).max(initial=0) > _EVEN * period_s
        or t - own[-1] > _OVERDUE * period_s
    ):
        return None
    return replace(counted, times=times, depths=np.ones(len(times)), period_s=period_s)


def no_breaths(trace: Trace) -> Breaths:
    """For a trace in which none are looked for."""
    wave, end_s = wave_of(trace)
    return Breaths(np.empty(0), np.empty(0), 4.0, wave, _times_of(wave, end_s))


def wave_of(trace: Trace) -> tuple[Real, float]:
    """The movement at WAVE_RATE, and the time of its last sample."""
    size = TRACE_RATE // WAVE_RATE
    wave = block_means(trace.movement, size)
    return wave, trace.end_s - (size - 1) / 2 / TRACE_RATE


def rhythm_hz(wave: Real) -> float:
    """The strongest rhythm. Slow lines are discounted, so that sway and drift do not win."""
    hz, power = power_spectrum(levelled(wave), WAVE_RATE, 4096)
    band = slice(hz.searchsorted(_SLOWEST_HZ), hz.searchsorted(_FASTEST_HZ, "right"))
    peak = int(band.start + (power[band] * np.minimum(hz[band], 0.2) ** 2).argmax())
    if power[peak] <= max(power[peak - 1], power[peak + 1]):
        return float(hz[peak])
    return float(hz[1] * vertex(power, peak))


def _times_of(wave: Real, end_s: float) -> Real:
    return end_s + np.arange(1.0 - len(wave), 1) / WAVE_RATE


def _count(level: Real, period: float, usual_depth: float) -> tuple[Real, Real]:
    """The breaths' places and depths."""
    peaks, places, depths, falls = crests(level, int(3 * period) // 2, period)
    if not len(peaks):
        return places, depths
    sizes = depths.tolist()
    largest = sorted(sizes)[-max(1, int(0.8 * len(level) / period)) :]
    # Beside a real breath, the ripples of a held one are not usual, however many they are.
    usual = usual_depth or max(statistics.median(largest), largest[-1] / _LARGEST_SIGH)
    fallen = [i for i, fall in enumerate(falls.tolist()) if fall >= _FIRST_FALL * usual]
    found = [i for i in fallen if sizes[i] >= _CLEAR_DEPTH * usual]
    shallow = [i for i in fallen if _SHALLOW_DEPTH * usual <= sizes[i] < _CLEAR_DEPTH * usual]
    # A shallow peak counts if it fills a gap of a breath or two.
    for i in sorted(shallow, key=lambda i: -sizes[i]):
        if 0 < (k := bisect(found, i)) < len(found):
            before, after = peaks[i] - peaks[found[k - 1]], peaks[found[k]] - peaks[i]
            if before + after < 3.5 * period and min(before, after) > 0.7 * period:
                found.insert(k, i)
    return places.take(found), depths.take(found)

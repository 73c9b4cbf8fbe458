"""Finds apnoeas and hypopnoeas in the echo of a person who keeps still.

Depth is measured by how far the echo travels in I and Q during a breath. That needs no arc, which
a real chest seldom draws, and a refit of the demodulator cannot change it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from ...core.arrays import Complex, Real
from ...core.records import EventKind
from ...dsp.windows import block_means, median, smooth
from ...targets.trace import TRACE_RATE, Trace
from ..echo import features_of
from ..network.features import BREATH_RATE
from ..network.model import opinion_of

SHORTEST_EVENT_S, LONGEST_EVENT_S = 10, 120
BEFORE_S = 90  # Of the echo before an event that is of use. Other events take up some of it.

_RATE, _DEPTH_RATE = 20, 4  # Samples a second, of the echo and of the depth.
_NEARBY_S = 15
_TURNING_HZ = 8e9  # Under this carrier, a breath turns the echo slowly.
_STRAIGHT = 1e-4  # Radians a sample. One mixer's track turns only by rounding.


@dataclass(frozen=True)
class Limits:
    """Depths are shares of the usual one."""

    before_s: int = 60  # Of breaths that give the usual depth.
    candidate: float = 0.8
    hypopnoea: float = 0.7
    least_before_s: int = 15  # A hypopnoea needs this much echo before it,
    longest_open_s: int = 60  # and a recovery if it is longer than this.
    # Beats, tremor and sway are left in an apnoea. Between these two the network helps to decide,
    surely_apnoea: float = 0.15
    surely_breaths: float = 0.65
    apnoea: float = 0.35  # by this limit,
    per_odds: float = 1.35  # over this factor for each unit of its log odds of breathing.
    evidence: float = 1.05  # For a hypopnoea and against a fade, in a steady echo,
    per_change: float = 2.0  # and more for each unit of the log depth's usual change.
    ripple: float = 0.9  # A rise within an event stays under this,
    ripple_breaths: float = 1.5  # and is shorter than this.
    blur: float = 0.1  # The widest, in breaths. It is halved until it keeps
    kept: float = 0.7  # this much of the power of the echo's speed.


LIMITS = Limits()


class Event(NamedTuple):
    kind: EventKind
    start: float
    end: float


class Stretch:
    """The echo at TRACE_RATE, with no movement or fault in it, up to the trace's end."""

    def __init__(self, echo: Complex, trace: Trace, period_s: float) -> None:
        self._echo, self._end_s, self._bandwidth_hz = echo, trace.end_s, trace.bandwidth_hz
        self._speeds = _speeds(echo, period_s, trace.carrier_hz)
        self._period = round(period_s * _DEPTH_RATE)
        sway = uniform_filter1d(self._speeds, round(period_s * _RATE))
        self._depths = _over_breaths(np.abs(self._speeds - sway), self._period)
        self._times = trace.end_s - (np.arange(len(self._depths))[::-1] + 0.5) / _DEPTH_RATE

    def events(
        self, from_s: float, earlier: Sequence[Event], is_over: bool
    ) -> tuple[list[Event], float]:
        """The events that are found from that time on, and from when to look next time."""
        depths, times, n = self._depths, self._times, SHORTEST_EVENT_S * _DEPTH_RATE
        is_free = np.ones(len(depths), bool)
        for _, *span in earlier:
            is_free[slice(*times.searchsorted(span))] = False
        sums = np.append(0, depths.cumsum())
        width = max(n - self._period // 2, n // 2)
        ahead = (sums[width:] - sums[:-width]) / width
        found, at = [], int(times.searchsorted(from_s))
        while at < len(ahead) - (0 if is_over else 2 * n):
            if ahead[at] >= LIMITS.candidate * self._usual(is_free, at):
                at += n // 5
                continue
            usual, last = self._usual(is_free, at), at + n + width
            for _ in range(2):  # Shallow breaths may lead into an apnoea.
                lowest = at + int(ahead[at : max(at + 1, last - width)].argmin())
                middle = lowest + int(depths[lowest : lowest + width].argmin())
                first, last = self._edges(middle, ahead[lowest], usual)
            is_long = last - first > LONGEST_EVENT_S * _DEPTH_RATE
            if not (is_over or is_long) and last + _NEARBY_S * _DEPTH_RATE > len(depths):
                break
            usual = self._usual(is_free, first)
            is_new = is_free[first:last].all()
            if is_new and not is_long and (event := self._event(first, last, usual)):
                found.append(event)
                is_free[first:last], at = False, last
            else:
                at = max(lowest, at + n // 2)
        return found, times[0] + (at - 0.5) / _DEPTH_RATE

    def _usual(self, is_free: Real, at: int) -> float:
        """The depth of the breaths before, outside events. 0 if there are too few."""
        at = max(0, at - self._period // 2)
        before = self._depths[:at][is_free[:at]][-LIMITS.before_s * _DEPTH_RATE :]
        return median(before) if len(before) > self._period else 0.0

    def _edges(self, middle: int, low: float, usual: float) -> tuple[int, int]:
        """Where the depth is half way from the event's to that of the breath beside it."""
        reaches = []
        for side in self._depths[middle::-1], self._depths[middle:]:
            reach = self._run(side, min((low + usual) / 2, low + max(low, 0.15 * usual)), usual)
            beside = min(side[reach : reach + self._period].max(initial=0) or usual, usual)
            reaches.append(self._run(side, (low + beside) / 2, usual))
        return middle + 1 - reaches[0], middle + reaches[1]

    def _run(self, depths: Real, limit: float, usual: float) -> int:
        """How many are under the limit, from the first on, but for ripples."""
        is_over = np.append(depths >= limit, False)
        for first, last in np.flatnonzero(np.diff(is_over, prepend=False)).reshape(-1, 2):
            is_ripple = last - first < LIMITS.ripple_breaths * self._period and last < len(depths)
            if not is_ripple or depths[first:last].max() > LIMITS.ripple * usual:
                return int(first)
        return len(depths)

    def _event(self, first: int, last: int, usual: float) -> Event | None:
        if not usual or last - first < SHORTEST_EVENT_S * _DEPTH_RATE:
            return None
        rim = min(self._period // 2, (last - first) // 4)
        share = median(self._depths[first + rim : last - rim]) / usual
        start = float(self._times[first] - 0.5 / _DEPTH_RATE)
        end = start + (last - first) / _DEPTH_RATE
        if share < LIMITS.surely_apnoea or (
            share < LIMITS.surely_breaths
            and share * LIMITS.per_odds ** self._breathing_odds(start) < LIMITS.apnoea
        ):
            return Event("apnoea", start, end)
        return Event("hypopnoea", start, end) if self._is_shallow(first, last, share) else None

    def _is_shallow(self, first: int, last: int, share: float) -> bool:
        """An echo also fades. That comes and goes slowly, and leaves its turning as it was."""
        half, turning = self._period // 2, self._turning_share(first, last)
        is_open = last + half >= len(self._depths)
        if (
            share > LIMITS.candidate
            or min(share, turning) > LIMITS.hypopnoea
            or first < LIMITS.least_before_s * _DEPTH_RATE
            or (is_open and last - first > LIMITS.longest_open_s * _DEPTH_RATE)
        ):
            return False
        levels = np.log(self._depths)
        fall = levels[first - half] - levels[first + half]
        rise = fall if is_open else levels[last + half] - levels[last - half]
        length = 0.4 * np.log((last - first) / (2 * SHORTEST_EVENT_S * _DEPTH_RATE))
        evidence = fall + rise + length - np.log(share * min(turning, 1))
        earlier, lag = levels[:first][-BEFORE_S * _DEPTH_RATE :], min(2 * self._period, first // 2)
        change = median(np.abs(earlier[lag:] - earlier[:-lag]))
        return bool(evidence > LIMITS.evidence + LIMITS.per_change * change)

    def _turning_share(self, first: int, last: int) -> float:
        """How fast the echo turns, over how fast it does nearby. Its size does not count."""
        speeds, half = self._speeds, self._period // 2
        bends, powers = (
            _over_breaths(x, self._period)
            for x in (np.abs((np.gradient(speeds) * speeds.conj()).imag), np.abs(speeds) ** 2)
        )
        if np.mean(bends) < _STRAIGHT * np.mean(powers):
            return 1.0
        turning, reach = np.log(bends / powers), _NEARBY_S * _DEPTH_RATE
        nearby = np.r_[max(0, first - reach) : first - half, last + half : last + reach]
        inside = turning[first + half : max(last - half, first + half + 1)]
        return float(np.exp(inside.mean() - turning[nearby[nearby < len(turning)]].mean()))

    def _breathing_odds(self, start_s: float) -> float:
        """The network's log odds that the first seconds from then hold breaths, however shallow."""
        end_s = min(start_s + 1.6 * SHORTEST_EVENT_S, self._end_s)
        echo = self._echo[: len(self._echo) - round((self._end_s - end_s) * TRACE_RATE)]
        cycling = opinion_of("breath", features_of(echo, self._bandwidth_hz, 0).breath()).cycling
        inside = cycling[-round((end_s - start_s) * BREATH_RATE) :]
        return median(inside[: (SHORTEST_EVENT_S - 2) * BREATH_RATE])


def _speeds(echo: Complex, period_s: float, carrier_hz: float) -> Complex:
    """At _RATE. A blur takes beats and noise out, but also a short wavelength's quick turns."""
    steps = np.diff(block_means(echo, TRACE_RATE // _RATE).astype(complex))
    speeds = smooth(steps, blur := LIMITS.blur * period_s * _RATE)
    while not 0 < carrier_hz < _TURNING_HZ and (blur := blur / 2) > 0.5:
        sharper = smooth(steps, blur)
        if np.vdot(speeds, speeds).real > LIMITS.kept * np.vdot(sharper, sharper).real:
            break
        speeds = sharper
    return speeds


def _over_breaths(sizes: Real, period: int) -> Real:
    """From _RATE to means over one breath, at _DEPTH_RATE. None is 0."""
    means = uniform_filter1d(block_means(sizes, _RATE // _DEPTH_RATE), period)
    return np.maximum(means, 1e-150)

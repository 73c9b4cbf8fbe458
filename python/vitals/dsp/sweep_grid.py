"""Puts sweeps that come at uneven times on an even grid."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from statistics import median_low

import numpy as np

from ..core.arrays import Complex
from ..core.choices import MAX_CHANNELS, MAX_STEPS
from ..core.errors import check_range
from ..core.tags import GAP, SETTINGS, Tag

_BRIDGED_INTERVALS = 2.5  # One missing sweep, and jitter.
_LONGEST_BRIDGE_S = 2.5
_LONGEST_LEAD_S = 0.5  # The first sweep stands for this much time before it.
_LONGEST_OUTAGE_S = 86_400  # Beyond this, a clock was set.
_MOST_POINTS = 64
_NAN = complex(math.nan, math.nan)


class SweepGrid:
    """Frame k is the signal at k / sweep_rate, on a straight line between two good sweeps.

    Where sweeps come m times faster than frames, a frame is the mean of m points around its
    time, so that none of their energy is wasted.
    """

    def __init__(self, n_steps: int, sweep_rate: float) -> None:
        check_range("the number of steps", n_steps, 4, MAX_STEPS * MAX_CHANNELS)
        check_range("the sweep rate in Hz", sweep_rate, 1, 10_000)
        self._period_s = 1 / sweep_rate
        self._lost = np.full(n_steps, _NAN)
        self._intervals_s: deque[float] = deque(maxlen=9)
        self._last_s: float | None = None
        self._skipped_s = 0.0
        self._good: tuple[float, Complex] | None = None
        self._n_broken = 0
        self._is_out = False
        self._excuses: list[Tag] = []
        self._tags: list[tuple[float, Tag]] = []
        self._frame = 0
        self._n_points = 1
        self._points: list[Complex] = []

    def process(
        self, t: float | None, sweep: Complex, tags: Sequence[Tag] = ()
    ) -> Iterator[Complex | Tag]:
        """Yield the frames that are now known, each after its tags. t is None if unknown."""
        is_first = self._last_s is None
        t = self._time(t)
        is_good = bool(np.isfinite(sweep).all())
        for tag in tags:
            if tag.key == GAP and not is_good:
                self._excuses.append(tag)
            else:
                is_header = is_first and tag.key in (SETTINGS, "rx_time")
                self._tags.append((-math.inf if is_header else t, tag))
        self._n_broken += not is_good

        if self._good is None:
            is_near = not self._is_out and t <= max(_LONGEST_LEAD_S, 2.5 * self._period_s)
        else:
            usual_s = max(median_low(self._intervals_s), self._period_s)
            is_near = t - self._good[0] <= min(_BRIDGED_INTERVALS * usual_s, _LONGEST_BRIDGE_S)
        if not is_near or self._n_broken > 1:
            yield from self._outage(t)
        elif is_good:
            self._excuses.clear()  # A gap tag would make a break of what has been mended.
        if is_good:
            now = t, sweep.astype(complex)
            yield from self._advance(self._good or now, now)
            self._good, self._n_broken, self._is_out = now, 0, False

    def _time(self, t: float | None) -> float:
        last_s = self._last_s
        expected_s = 0.0 if last_s is None else last_s + self._period_s
        if t is None or not math.isfinite(t):
            t = expected_s
        elif not -_LONGEST_BRIDGE_S < t - self._skipped_s - expected_s < _LONGEST_OUTAGE_S:
            self._skipped_s, t = t - expected_s, expected_s
            self._tags.append((t, Tag(GAP, "the clock of the sweeps was set")))
        else:
            t -= self._skipped_s
        if last_s is not None:
            t = max(t, last_s)
            self._intervals_s.append(t - last_s)
        self._last_s = t
        return t

    def _outage(self, t: float) -> Iterator[Complex | Tag]:
        if self._excuses or not self._is_out:
            excuse = self._excuses[-1] if self._excuses else Tag(GAP, "sweeps are missing")
            self._tags = [(at, tag) for at, tag in self._tags if at > -math.inf or tag.key != GAP]
            self._tags.append((-math.inf, excuse))
        self._excuses, self._good, self._is_out = [], None, True
        end = t - 1e-6 * self._period_s, self._lost
        yield from self._advance(end, end)

    def _advance(
        self, before: tuple[float, Complex], after: tuple[float, Complex]
    ) -> Iterator[Complex | Tag]:
        span_s = after[0] - before[0]
        while True:
            if not self._points and self._intervals_s:
                ratio = self._period_s / max(median_low(self._intervals_s), 1e-9)
                self._n_points = min(max(1, int(ratio + 0.25)), _MOST_POINTS)
            place = self._frame + (len(self._points) + 0.5) / self._n_points - 0.5
            if (place - 1e-9) * self._period_s > after[0]:
                return
            share = (place * self._period_s - before[0]) / span_s if span_s else 1.0
            self._points.append(before[1] + max(share, 0.0) * (after[1] - before[1]))
            if len(self._points) == self._n_points:
                yield from self._finish_frame()

    def _finish_frame(self) -> Iterator[Complex | Tag]:
        due_s = (self._frame + 0.5) * self._period_s
        yield from (tag for at, tag in self._tags if at < due_s)
        self._tags = [(at, tag) for at, tag in self._tags if at >= due_s]
        yield (sum(self._points[1:], self._points[0]) / self._n_points).astype(np.complex64)
        self._points = []
        self._frame += 1

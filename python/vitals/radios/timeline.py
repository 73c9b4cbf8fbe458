"""Keeps a radio's sample count equal to its time, by putting NaN where samples are lost."""

import time
from collections import deque
from collections.abc import Iterator

import numpy as np

from ..core.arrays import Complex, Samples
from ..core.errors import log
from ..core.findings import Cause
from ..core.tags import GAP, Tag
from .levels import is_clipped
from .radio import BUFFER_S, Sweep
from .sweeper import HEART_SWEEP_RATE, Sweeper

STALL_S = 0.6  # Longer than the radio's queue, so samples are surely lost by then.
LAG_S = 0.2  # Filling keeps this far behind, because it cannot be taken back.

_MEMORY_S = 5.0

_N_INTERVALS = 15
_KEPT = 0.8  # Of a rate.


class _Origin:
    """When the first sample came, by the wall clock. Each buffer tells that, and some delay.

    The delay of the first buffer after an outage passes for lost samples. The buffers after it
    show by how much, and the next outage is counted that much shorter, so errors do not add up.
    """

    def __init__(self) -> None:
        self._told_s: deque[float] = deque(maxlen=round(_MEMORY_S / BUFFER_S))
        self._before_outage_s: float | None = None
        self._overcount_s = 0.0

    def add(self, told_s: float, follows_outage: bool) -> None:
        if follows_outage:
            self._before_outage_s = self.best_s()
            self._told_s.clear()
        self._told_s.append(told_s)
        if self._before_outage_s is not None and len(self._told_s) == self._told_s.maxlen:
            self._overcount_s = self._before_outage_s - min(self._told_s)
            self._before_outage_s = None

    def best_s(self) -> float | None:
        if self._before_outage_s is not None or not self._told_s:
            return self._before_outage_s
        return min(self._told_s) + self._overcount_s


class Timeline:
    """Not every radio says how much it lost, so there the wall clock gives the count."""

    def __init__(self, samp_rate: float, width: int, full_scale: float | None = None) -> None:
        self._samp_rate, self._width, self._full_scale = samp_rate, width, full_scale
        self._count = 0
        self._origin = _Origin()
        self._last_s = np.inf
        self._break: str | None = None  # Why samples are not coming.
        self._tagged: str | None = None

    def add(self, samples: Samples, at_s: float) -> Iterator[Samples | Tag]:
        if self._break:
            yield from self._gap(self._break, self._missing(at_s) - len(samples))
        if is_clipped(samples, self._full_scale):
            yield from self._gap(Cause.RADIO_CLIPPING.reason, len(samples))
        else:
            self._count, self._tagged = self._count + len(samples), None
            yield samples
        self._origin.add(at_s - self._count / self._samp_rate, self._break is not None)
        self._last_s, self._break = at_s, None

    def interrupt(self, reason: str, at_s: float) -> Iterator[Complex | Tag]:
        least, self._break = 0 if self._break else 1, reason
        yield from self._gap(reason, max(least, self._missing(at_s - LAG_S)))

    def wait(self, now_s: float) -> Iterator[Complex | Tag]:
        """Nothing has come. Readings go on even so."""
        if self._break or now_s - self._last_s > STALL_S:
            yield from self.interrupt(self._break or Cause.DISCONNECTED.reason, now_s)

    def _missing(self, at_s: float) -> int:
        origin_s = self._origin.best_s()
        return 0 if origin_s is None else round((at_s - origin_s) * self._samp_rate) - self._count

    def _gap(self, reason: str, n_samples: int) -> Iterator[Complex | Tag]:
        size = round(BUFFER_S * self._samp_rate)
        for start in range(0, n_samples, size):
            if reason != self._tagged:
                self._tagged = reason
                yield Tag(GAP, reason)
            self._count += (n := min(size, n_samples - start))
            yield np.full((n, self._width), np.nan, np.complex64)


class SweepTimeline:
    """Turns sweeps into tagged bursts, and keeps them coming as NaN while the radio is away."""

    def __init__(self, sweeper: Sweeper, samp_rate: float) -> None:
        self._sweeper, self._period_s = sweeper, 1 / sweeper.sweep_rate
        self._freqs_hz = sweeper.plan.freqs_hz
        n_samples = sweeper.plan.n_samples(samp_rate)
        self._blank = np.full((len(self._freqs_hz), n_samples, 2), np.nan, np.complex64)
        self._offsets_s = n_samples / samp_rate * np.arange(len(self._freqs_hz))
        self._origin: tuple[float, float] | None = None  # Unix time, in whole seconds and the rest.
        self._heard: tuple[float, float] | None = None  # The last sweep's end, and when it came.
        self._sent_s = -np.inf, -np.inf  # The times of the first and last steps that were sent.
        self._break: str | None = None
        self._starts_s: deque[float] = deque(maxlen=_N_INTERVALS + 1)
        self._has_warned = False

    def add(self, sweep: Sweep, at_s: float) -> Iterator[Complex | Tag]:
        end_s = float(sweep.times_s[-1])
        self._origin = self._origin or divmod(time.time() - (time.monotonic() - at_s) - end_s, 1)
        if self._break:
            yield from self._fill(self._break, sweep.times_s[0] - self._period_s)
        self._heard, self._break = (end_s, at_s), None
        if sweep.times_s[0] <= self._sent_s[1]:  # It came so late that its time has been filled.
            return
        self._starts_s.append(float(sweep.times_s[0]))
        reason = self._sweeper.fault_in(sweep) or self._slowness()
        yield from self._bursts(sweep._replace(samples=self._blank) if reason else sweep, reason)

    def interrupt(self, reason: str, at_s: float) -> Iterator[Complex | Tag]:
        self._break = reason
        if self._heard is None:
            self._origin, self._heard = divmod(time.time(), 1), (0.0, at_s)
        end_s, wall_s = self._heard
        # A sweep that is under way began up to a period ago.
        yield from self._fill(reason, end_s + at_s - wall_s - LAG_S - 2 * self._period_s)

    def wait(self, now_s: float) -> Iterator[Complex | Tag]:
        """Nothing has come. Readings go on even so."""
        is_stalled = self._heard and now_s - self._heard[1] > STALL_S + 2 * self._period_s
        if self._break or is_stalled:
            yield from self.interrupt(self._break or Cause.DISCONNECTED.reason, now_s)

    def _slowness(self) -> str | None:
        """Even frames would be made from too few sweeps, and could show a rate that is an alias."""
        if len(self._starts_s) <= _N_INTERVALS:
            return None
        rate, held = 1 / float(np.median(np.diff(list(self._starts_s)))), self._sweeper.sweep_rate
        if rate < _KEPT * held and not self._has_warned:
            self._has_warned = True
            log.warning("the radio has slowed from %g to %.1f sweeps a second", held, rate)
        return Cause.SLOW_SWEEPS.reason if rate < _KEPT * min(held, HEART_SWEEP_RATE) else None

    def _fill(self, reason: str, until_s: float) -> Iterator[Complex | Tag]:
        step_s = self._offsets_s[1]
        while (t_s := max(0, self._sent_s[0] + self._period_s, self._sent_s[1] + step_s)) < until_s:
            lost = Sweep(t_s + self._offsets_s, self._freqs_hz, self._blank)
            yield from self._bursts(lost, reason)

    def _bursts(self, sweep: Sweep, reason: str | None) -> Iterator[Complex | Tag]:
        assert self._origin
        whole_s, part_s = self._origin
        self._sent_s = sweep.times_s[0], sweep.times_s[-1]
        for t_s, hz, burst in zip(*sweep, strict=True):
            seconds, fraction = divmod(part_s + float(t_s), 1)
            yield Tag("rx_time", (whole_s + seconds, fraction))
            yield Tag("rx_freq", float(hz))
            if reason:
                yield Tag(GAP, reason)
            yield burst

"""Turns sweeps into tagged bursts, and keeps them coming as NaN while the radio is away."""

import time
from collections import deque
from collections.abc import Iterator

import numpy as np

from ..core.arrays import Complex
from ..core.errors import log
from ..core.findings import Cause
from ..core.tags import GAP, Tag
from .hopper import Sweep
from .sweeper import HEART_SWEEP_RATE, Sweeper
from .timeline import LAG_S, STALL_S

_N_INTERVALS = 15
_KEPT = 0.8  # Of a rate.


class SweepTimeline:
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

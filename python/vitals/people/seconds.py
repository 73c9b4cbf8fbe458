"""Cuts a stream into the seconds that readings report on."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.arrays import Complex
from ..core.findings import Finding, gap_finding

# A second is reported this early, so that filters do not hold back a recording's last one.
_LEAD_S = 0.03


class Second(NamedTuple):
    t: int
    first: int  # The number of its first sample.
    samples: Complex
    told: Finding | None  # Why the stream breaks, if a gap was announced since it was last whole.
    is_interrupted: bool  # Whether that was in this second.


class Seconds:
    def __init__(self, samp_rate: float) -> None:
        self._samp_rate = samp_rate
        self._pending: Complex | None = None
        self._t = 0
        self._told: Finding | None = None
        self._is_interrupted = False

    def interrupt(self, reason: str) -> None:
        self._told, self._is_interrupted = gap_finding(reason), True

    def cut(self, samples: Complex) -> Iterator[Second]:
        before = samples[:0] if self._pending is None else self._pending
        self._pending = np.concatenate([before, samples], dtype=np.complex64)
        while len(self._pending) >= (n := self._end_of(self._t + 1) - self._end_of(self._t)):
            part, self._pending = self._pending[:n], self._pending[n:]
            if not self._is_interrupted and np.isfinite(part).all():
                self._told = None
            yield Second(self._t + 1, self._end_of(self._t), part, self._told, self._is_interrupted)
            self._t, self._is_interrupted = self._t + 1, False

    def _end_of(self, t: int) -> int:
        return max(0, int((t - _LEAD_S) * self._samp_rate + 0.4))

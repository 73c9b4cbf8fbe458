"""Cuts a stream into the seconds that readings report on."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.arrays import Samples
from ..core.findings import Finding, gap_finding


class Epoch(NamedTuple):
    t: int
    first: int  # The number of its first sample.
    samples: Samples
    told: Finding | None  # Why the stream breaks, if a gap was announced since it was last whole.
    is_interrupted: bool  # Whether that was in this second.


class Epochs:
    """Each ends lead_s early, so that filters do not hold back a recording's last one."""

    def __init__(self, samp_rate: float, lead_s: float) -> None:
        self._samp_rate, self._lead_s = samp_rate, lead_s
        self._pending: Samples | None = None
        self._t = 0
        self._told: Finding | None = None
        self._is_interrupted = False

    def interrupt(self, reason: str) -> None:
        self._told, self._is_interrupted = gap_finding(reason), True

    def cut(self, samples: Samples) -> Iterator[Epoch]:
        before = samples[:0] if self._pending is None else self._pending
        self._pending = np.concatenate([before, samples])
        while len(self._pending) >= (n := self._end_of(self._t + 1) - self._end_of(self._t)):
            part, self._pending = self._pending[:n], self._pending[n:]
            if self._told and not self._is_interrupted and np.isfinite(part).all():
                self._told = None
            yield Epoch(self._t + 1, self._end_of(self._t), part, self._told, self._is_interrupted)
            self._t, self._is_interrupted = self._t + 1, False

    def _end_of(self, t: int) -> int:
        return max(0, int((t - self._lead_s) * self._samp_rate + 0.4))

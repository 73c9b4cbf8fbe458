"""Keeps a radio's sample count equal to its time, by putting NaN where samples are lost."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from ..core.arrays import Complex
from ..core.findings import Cause
from ..core.tags import GAP, Tag
from .levels import is_clipped
from .radio import BUFFER_S

STALL_S = 0.6  # Longer than the radio's queue, so samples are surely lost by then.
LAG_S = 0.2  # Filling keeps this far behind, because it cannot be taken back.

_MEMORY_S = 5.0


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

    def __init__(self, samp_rate: float, width: int) -> None:
        self._samp_rate, self._width = samp_rate, width
        self._count = 0
        self._origin = _Origin()
        self._last_s = np.inf
        self._break: str | None = None  # Why samples are not coming.
        self._tagged: str | None = None

    def add(self, samples: Complex, at_s: float) -> Iterator[Complex | Tag]:
        if self._break:
            yield from self._gap(self._break, self._missing(at_s) - len(samples))
        if is_clipped(samples):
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

"""The glances since the view was last spoilt, a second at a time."""

from collections.abc import Iterator

import numpy as np

from ..core.arrays import Real
from ..core.findings import Cause, Finding, gap_finding
from ..people.trace import TRACE_S
from .glance import EVEN_RATE_HZ, FRAME_RATE, PLACE, SKIN, blank_glances

_LEAD = 5  # A second is reported this many glances early, since the last frame is before its end.
_SLOWEST_HZ = 8.0
_RESTLESS = 0.6  # In face widths a second.
_GLANCE_LAG = 10


class View:
    def __init__(self) -> None:
        self.glances = blank_glances(0)
        self.end_s = 0.0
        self.trouble: Finding | None = None  # In the last second.
        self._pending = blank_glances(0)
        self._t = 0
        self._told: str | None = None

    def interrupt(self, reason: str) -> None:
        self._told = reason

    def seconds(self, glances: Real) -> Iterator[int]:
        """Yield each second that these complete, once the view has moved on to it."""
        self._pending = np.concatenate([self._pending, glances])
        while len(self._pending) >= (n := EVEN_RATE_HZ - _LEAD * (not self._t)):
            second, self._pending = self._pending[:n], self._pending[n:]
            self._t += 1
            self.end_s = self._t - (_LEAD + 1) / EVEN_RATE_HZ
            self.trouble = gap_finding(self._told) if self._told else _trouble_in(second)
            self._told = None
            kept = np.concatenate([self.glances, second])[-TRACE_S * EVEN_RATE_HZ :]
            self.glances = blank_glances(0) if self.trouble else kept
            yield self._t


def has_face(glances: Real) -> bool:
    return bool(np.isfinite(glances[:, PLACE]).all())


def _trouble_in(second: Real) -> Finding | None:
    is_seen = np.isfinite(second[:, SKIN]).any(axis=1)
    if not np.isfinite(second[:, FRAME_RATE]).all():
        return Finding(Cause.MISSING_FRAMES)
    if not is_seen.all():
        return Finding(Cause.FACE_LOST if is_seen.any() else Cause.NO_FACE)
    if (frame_rate_hz := second[:, FRAME_RATE].mean()) < _SLOWEST_HZ:
        return Finding(Cause.SLOW_FRAMES, frame_rate_hz, _SLOWEST_HZ)
    moves = second[_GLANCE_LAG:, PLACE] - second[:-_GLANCE_LAG, PLACE]
    speed = np.sqrt(np.mean(np.sum(moves**2, axis=1))) * EVEN_RATE_HZ / _GLANCE_LAG
    return Finding(Cause.HEAD_MOVES, speed, _RESTLESS) if speed > _RESTLESS else None

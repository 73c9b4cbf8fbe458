"""What a reference instrument's file holds, whatever its format."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

import numpy as np

from ...core.arrays import Real
from ..timeline import Marker, Scoring

CUT_SHORT = "%s is cut short, or was not closed; reading what it holds"
_LARGEST = 1e30  # Instruments write 9.9e37 for a value that they do not have.


@dataclass(frozen=True)
class Channel:
    name: str
    source: Real | Callable[[], Real]  # Of a sleep study's many channels, few are ever loaded.
    rate: float | None = None  # If it is evenly sampled from time zero.
    times: Real | None = None  # If each value has a time stamp.
    in_seconds: bool = False  # The file gives the values a unit of time.
    is_clock: bool = False  # It holds the other channels' time stamps.
    is_counter: bool = False  # It holds row numbers.
    title: str = ""  # The name with its unit.

    @cached_property
    def values(self) -> Real:
        values = self.source() if callable(self.source) else self.source
        return np.where(np.abs(values) < _LARGEST, values, np.nan)

    @property
    def rises(self) -> bool:
        steps = np.diff(self.values[np.isfinite(self.values)])
        return bool(len(steps) and np.mean(steps > 0) > 0.9)

    @property
    def step_s(self) -> float | None:
        """The usual time from one value to the next."""
        if self.times is None:
            return 1 / self.rate if self.rate else None
        return usual_step(self.times)


@dataclass(frozen=True)
class Channels:
    channels: list[Channel]
    start: datetime | None = None  # Of time zero.
    markers: list[Marker] = field(default_factory=list)
    scoring: Scoring | None = None


def usual_step(stamps: Real) -> float:
    """Gaps aside, even if the stamps repeat. 0 if there are too few."""
    known = stamps[np.isfinite(stamps)]
    reach = max(1, len(known) // 10)
    return float(np.median(known[reach:] - known[:-reach]) / reach) if len(known) > 1 else 0.0

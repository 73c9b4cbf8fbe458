"""What a reference instrument's file holds, whatever its format."""

from dataclasses import dataclass, field
from datetime import datetime

from ..core.arrays import Real
from .timeline import Marker


@dataclass(frozen=True)
class Channel:
    name: str
    values: Real
    rate: float | None = None  # If it is evenly sampled from time zero.
    times: Real | None = None  # If each value has a time stamp.
    in_seconds: bool = False  # The file gives the values a unit of time.
    is_clock: bool = False  # It holds the other channels' time stamps.
    is_counter: bool = False  # It holds row numbers.


@dataclass(frozen=True)
class Channels:
    channels: list[Channel]
    start: datetime | None = None  # Of time zero.
    markers: list[Marker] = field(default_factory=list)

"""What a reader is given, and what it returns."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from ..core.arrays import Samples

CHUNK_SAMPLES = 65536
MAX_GAP_S = 86400.0


@dataclass(frozen=True)
class Hints:
    """The user's options that change how a file is read."""

    samp_rate: float | None = None
    iq: str | None = None
    sample_type: str | None = None


@dataclass(frozen=True)
class Stream:
    """Samples, and as much about them as their file says."""

    chunks: Callable[[], Iterator[Samples]]  # Each is [samples, channels]; NaN marks a gap.
    n_samples: int  # An estimate for text files.
    is_real: bool
    contents: str  # For messages: "it holds ...".
    n_channels: int = 1
    samp_rate: float | None = None
    carrier_hz: float | None = None
    if_freq: float | None = None
    start_utc: str | None = None
    markers: tuple[tuple[float, str], ...] = ()  # Sample number and label.
    gaps: tuple[tuple[float, str], ...] = ()  # Sample number and reason.
    roles: tuple[str, ...] = ()  # Of each channel, if known.
    settings: dict[str, Any] | None = None

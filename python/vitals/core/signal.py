"""What a file or a device says about its samples. chain.build() needs to know no more."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from .arrays import Samples
from .sweeps import SweepFormat
from .tags import Tag


@dataclass(frozen=True)
class Signal:
    """Samples travel in chunks of [n, width], with NaN for a lost one. 0 or None is unknown."""

    kind: str  # A key of chain.KINDS.
    rate_hz: float  # Samples, or frames, a second.
    n_channels: int = 1  # Receivers, without the reference; or a camera's regions.
    carrier_hz: float = 0.0
    if_freq: float = 0.0
    is_real: bool = False
    has_reference: bool = False  # Whether a sample of the transmitter follows the channels.
    vlen: int = 0  # Of the one vector stream that carries it, or 0 for a stream per channel.
    spacing_m: float = 0.0  # Of a line of antennas.
    sweep: SweepFormat | None = None
    picked: int | None = None  # The one channel that was taken from several.
    setup: str | None = None  # As for --setup.
    start_utc: str | None = None
    name: str = "the signal"  # For messages.

    @classmethod
    def of_sweeps(cls, sweep: SweepFormat, **facts: Any) -> "Signal":
        kind = "profiles" if sweep.freqs_hz is None else "sweeps"
        rate_hz, vlen = sweep.frame_rate_hz, sweep.n_channels * sweep.n_steps
        return cls(
            kind, rate_hz, sweep.n_channels, sweep.carrier_hz, vlen=vlen, sweep=sweep, **facts
        )

    @classmethod
    def of_receivers(cls, roles: Sequence[str], rate_hz: float, **facts: Any) -> "Signal":
        """Each role is "antenna" or, last, "reference"."""
        has_reference = roles[-1] == "reference"
        return cls("cw", rate_hz, len(roles) - has_reference, has_reference=has_reference, **facts)

    @property
    def n_streams(self) -> int:
        return 1 if self.vlen else self.n_channels + self.has_reference

    @property
    def width(self) -> int:
        return self.vlen or self.n_streams

    @property
    def dtype(self) -> type[np.inexact[Any]]:
        return np.float32 if self.is_real else np.complex64


class SignalFile(Protocol):
    @property
    def signal(self) -> Signal: ...

    @property
    def duration_s(self) -> float: ...

    def pieces(self) -> Iterator[Samples | Tag]:
        """Its chunks, and the tags between them."""

"""What a reader is given, and what it returns."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from ..core.arrays import Samples
from ..core.errors import InputError
from ..core.options import FileName
from ..core.signal import Ramp
from ..core.tags import GAP, MARKER, SETTINGS, Tag, interleaved

CHUNK_SAMPLES = 65536
MAX_GAP_S = 86400.0


@dataclass(frozen=True)
class Hints:
    """The user's options that change how a file is read."""

    samp_rate: float | None = None
    iq: str | None = None
    sample_type: str | None = None
    wants_sweeps: bool = False
    settle_s: float | None = None
    radar_config: FileName | None = None
    conjugate: bool | None = None
    # What frames are, as the first value and the step of their axis, or as a chirp.
    ranges: tuple[float, float] | None = None
    freqs: tuple[float, float] | None = None
    chirp: Ramp | None = None

    @property
    def gives_axis(self) -> bool:
        return bool(self.ranges or self.freqs or self.chirp)

    def refuse_for_sweeps(self) -> None:
        if self.iq is not None:
            raise InputError("it holds sweeps, which have no columns to pick; leave --iq out")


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
    # "freqs_hz", "chirp_freqs_hz" or "ranges_m", and the values. A sample is then a whole frame.
    axis: tuple[str, Any] | None = None
    spacing_m: float | None = None  # Of a line of antennas.
    setup: str | None = None  # The special set-up that the channels come from.
    is_iq_corrected: bool = False
    adc_rate_hz: float | None = None  # Of chirps.
    conjugate: bool | None = False  # Whether frames' phase rises with range; None if not stated.

    def with_tags(self, chunks: Iterable[Samples]) -> Iterator[Samples | Tag]:
        """The settings, and then the chunks, split wherever there is a gap or a marker."""
        if self.settings:
            yield Tag(SETTINGS, self.settings)
        tags = [(int(at), Tag(GAP, reason)) for at, reason in self.gaps]
        tags += [(int(at), Tag(MARKER, label)) for at, label in self.markers]
        waiting, first = deque(sorted(tags, key=lambda pair: pair[0])), 0
        for chunk in chunks:
            yield from interleaved(chunk, first, waiting)
            first += len(chunk)

"""Reads the tags with which GNU Radio's own sources tell of time and tuning."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timezone

import numpy as np

from ..core.arrays import Samples
from ..core.tags import GAP, Tag
from ..recordings.dates import utc_text
from ..recordings.stream import CHUNK_SAMPLES, MAX_GAP_S

_UNIX_TIMES_S = 1e9, 1e10  # Others count from when the radio was switched on.
_MOST_LOST = 2**26  # At a radio's own rate, a clock that is set forward could fill a disk.


class StreamClock:
    """Turns a jump in rx_time into lost samples, and a retune or a restart into a gap tag."""

    def __init__(self, samp_rate: float) -> None:
        self._samp_rate = samp_rate
        self._count = 0
        self._like: Samples = np.empty((0, 1))
        # Whole seconds are kept apart, because a Unix time as one double is only good to 0.2 us.
        self._origin_s: tuple[float, float] | None = None
        self._frequency: float | None = None
        self._is_restarted = False
        self.start_utc: str | None = None

    def restart(self) -> None:
        self._is_restarted = self._count > 0

    def follow(self, pieces: Iterable[Samples | Tag]) -> Iterator[Samples | Tag]:
        if self._is_restarted:
            self._is_restarted = False
            yield Tag(GAP, "the flowgraph was restarted")
        for piece in pieces:
            if not isinstance(piece, Tag):
                self._count += len(piece)
                self._like = piece[:0].copy()
            elif piece.key == "rx_time" and is_time(piece.value):
                yield from self._catch_up(piece.value[0], piece.value[1])
            elif piece.key == "rx_freq" and isinstance(piece.value, int | float):
                if self._count and piece.value != self._frequency:
                    yield Tag(GAP, "the radio was retuned")
                self._frequency = piece.value
            yield piece

    def _catch_up(self, whole: float, part: float) -> Iterator[Samples | Tag]:
        origin_s = whole, part - self._count / self._samp_rate
        if self._origin_s is None or not self._count:
            if _UNIX_TIMES_S[0] < sum(origin_s) < _UNIX_TIMES_S[1]:
                self.start_utc = utc_text(datetime.fromtimestamp(sum(origin_s), timezone.utc))
            self._origin_s = origin_s
        late_s = (whole - self._origin_s[0]) + (origin_s[1] - self._origin_s[1])
        lost = round(late_s * self._samp_rate)
        if abs(lost) <= 1:  # A tag has moved to the nearest sample.
            return
        yield Tag(GAP, "the radio lost samples")
        if not 0 < lost <= min(MAX_GAP_S * self._samp_rate, _MOST_LOST):  # Its clock was set.
            self._origin_s, lost = origin_s, 0
        self._count += lost
        size = max(1, CHUNK_SAMPLES // self._like.shape[1])
        for done in range(0, lost, size):
            yield np.full((min(size, lost - done), self._like.shape[1]), np.nan, self._like.dtype)


def is_time(value: object) -> bool:
    is_pair = isinstance(value, tuple) and len(value) == 2
    return is_pair and all(isinstance(part, int | float) and 0 <= part < 1e12 for part in value)  # type: ignore[attr-defined]

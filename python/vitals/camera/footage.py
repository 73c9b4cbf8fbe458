"""Opens a video, a trace or a live camera, and puts what it gives on an even clock."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from ..core.arrays import Real
from ..core.errors import InputError, blaming
from ..core.signal import Signal
from ..core.tags import VIDEO, Tag
from ..recordings.tables.cells import is_text
from .colour_traces import ColourFile, names_colours
from .roi_samples import EVEN_RATE_HZ, WIDTH, RoiResampler
from .video.reader import WHOLE_FRAME, Video

Source = str | int | os.PathLike[str]
Region = str | Sequence[int] | None

_TABLES = ".csv", ".tsv", ".txt"
_VIDEOS = ".mp4", ".m4v", ".mov", ".avi", ".mkv", ".webm"
_NOT_FOOTAGE = ".json", ".jsonl", ".ndjson", ".sigmf-meta", ".xlsx", ".xls", ".ods"
_WHOLE = "all"
_MOST_ROWS = 1000  # At a time, so that a long gap comes in pieces.


def camera_signal(has_other: bool, start_utc: str | None = None) -> Signal:
    return Signal(
        "colours", EVEN_RATE_HZ, 1 + has_other, is_real=True, vlen=WIDTH, start_utc=start_utc
    )


class Footage:
    """source is a file, or a camera's number, which may be written as /dev/videoN.

    limit_s ends it early, unless that is 0.
    """

    def __init__(
        self,
        source: Source,
        region: Region = None,
        other: Region = None,
        rate: float | None = None,
        limit_s: float = 0.0,
    ) -> None:
        boxes = [_box(region, "the region"), _box(other, "the other region")]
        where = _camera_or_file(source)
        self._frames: Video | ColourFile
        if isinstance(where, Path) and _is_table(where):
            if any(boxes):
                raise InputError(f"{where} is a trace, and a region is for a video; leave it out")
            self._frames = ColourFile(where, rate)
            has_other = self._frames.has_other
        elif rate is not None:
            raise InputError("a rate is for a trace, as a video's frames have times; leave it out")
        else:
            self._frames, has_other = Video(where, *boxes), bool(boxes[1])
        self.signal = camera_signal(has_other, self._frames.start_utc)
        self.is_live, self.close = self._frames.is_live, self._frames.close
        self.duration_s = min(filter(None, (self._frames.duration_s, limit_s)), default=0.0)
        self._n_rows = round(limit_s * EVEN_RATE_HZ) if limit_s else 2**63

    def pieces(self) -> Iterator[Real | Tag]:
        left, told = self._n_rows, None
        with closing(self):
            for rows in resampled(self._frames.chunks()):
                if isinstance(self._frames, Video) and self._frames.facts != told:
                    yield Tag(VIDEO, told := self._frames.facts)
                yield rows[:left]
                if (left := left - len(rows)) <= 0:
                    return


def is_camera(source: Source) -> bool:
    return isinstance(_camera_or_file(source), int)


def is_footage(path: Path) -> bool:
    """Whether a file that could be a radar's is plainly a camera's."""
    try:
        suffix = path.suffix.lower()
        return suffix in _VIDEOS or (suffix in _TABLES and names_colours(path))
    except InputError:
        return False


def resampled(chunks: Iterable[tuple[Real, Real]]) -> Iterator[Real]:
    """In single precision, as a flowgraph carries them. An empty chunk gives an empty one."""
    even = RoiResampler()
    for times_s, rois in chunks:
        rows = even.process(times_s, rois).astype(np.float32)
        if len(rows) or not len(times_s):
            yield from np.split(rows, range(_MOST_ROWS, len(rows), _MOST_ROWS))
    yield even.finish().astype(np.float32)


def _camera_or_file(source: Source) -> Path | int:
    if number := re.fullmatch(r"(?:/dev/video)?([0-9]{1,4})", name := str(source)):
        return int(number[1])
    if not name or not isinstance(source, str | os.PathLike):
        raise InputError(f"name a video, a trace of colours or a camera's number, not {source!r}")
    return Path(source)


def _is_table(path: Path) -> bool:
    with blaming(path):
        size, suffix = path.stat().st_size, path.suffix.lower()
        if not path.is_file():
            raise InputError("it is a folder, a pipe or a device; name a file, or /dev/videoN")
        if not size:
            raise InputError("it is empty; check that the recorder wrote to it")
        if suffix in _NOT_FOOTAGE:
            raise InputError("it is neither a video nor a trace; name a video, or colours as CSV")
        return suffix in _TABLES or (suffix not in _VIDEOS and suffix != ".y4m" and is_text(path))


def _box(region: Region, name: str) -> Any:
    if region is None or (isinstance(region, str) and not region.strip()):
        return None
    if isinstance(region, str) and region.strip().lower() == _WHOLE:
        return WHOLE_FRAME
    try:
        cells = region.strip("()[] ").split(",") if isinstance(region, str) else region
        x, y, width, height = map(int, cells)
        if min(x, y) >= 0 and min(width, height) > 0:
            return x, y, width, height
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"{name} must be all, or X,Y,W,H in pixels from the top left, such as 200,80,160,200; "
        f"got {region!r}"
    )

"""Facts about samples. docs/flowgraphs.md defines their values."""

from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple

from .arrays import Samples

GAP = "vitals_gap"
HEADROOM = "vitals_headroom"
IF_FREQ = "vitals_if"
MARKER = "vitals_marker"
SETTINGS = "vitals_settings"
TIME = "vitals_time"
VIDEO = "vitals_video"


class Tag(NamedTuple):
    """In a stream of chunks, it belongs to the next sample."""

    key: str
    value: Any
    original: Any = None  # GNU Radio's own tag, so that a block can pass it on untouched.


def interleaved(
    chunk: Samples, first: int, waiting: deque[tuple[int, Tag]]
) -> Iterator[Samples | Tag]:
    """The chunk that starts at sample number first, split at the waiting tags that are due."""
    done = 0
    while waiting and waiting[0][0] < first + len(chunk):
        at, tag = waiting.popleft()
        if at - first > done:
            yield chunk[done : at - first]
            done = at - first
        yield tag
    if done < len(chunk):
        yield chunk[done:]

"""Facts about samples. docs/blocks.md defines their values."""

from typing import Any, NamedTuple

GAP = "vitals_gap"
HEADROOM = "vitals_headroom"
MARKER = "vitals_marker"
SETTINGS = "vitals_settings"
TIME = "vitals_time"


class Tag(NamedTuple):
    """In a stream of chunks, it belongs to the next sample."""

    key: str
    value: Any

"""Reads an oximeter's table of SpO2 against time."""

import re
from datetime import datetime
from pathlib import Path

import numpy as np

from ..core.arrays import Real
from ..core.errors import InputError
from ..recordings.columns import Column, find, listing
from ..recordings.csv_cells import is_text
from .text_files import read_text

_NAME = re.compile("(?i)s[pa][o0][2\N{SUBSCRIPT TWO}]|oxygen|saturation|^o2")
_VALID_PCT = 50, 100  # Oximeters write 0, 127 or 255 while they have no value.


def read_oximeter(
    path: Path, column: str | None, offset_s: float | None, camera_start: datetime | None
) -> tuple[Real, Real]:
    """The times on the camera's clock, and the percentages. offset_s is that of time zero."""
    if not is_text(path):
        raise InputError("it is no table in plain text; export the oximeter's values as CSV")
    table = read_text(path)
    channels = [channel for channel in table.channels if not channel.is_clock]
    contents = listing([channel.name for channel in channels])
    if column is not None:
        channels = [
            channels[find([Column(c.name) for c in channels], column, contents, "--column")]
        ]
    else:
        channels = [channel for channel in channels if _NAME.search(channel.name)]
    if len(channels) != 1:
        raise InputError(f"cannot tell which is SpO2; it holds {contents}; name one with --column")
    name, values, times_s = channels[0].name, channels[0].values, channels[0].times
    if times_s is None:
        raise InputError("it has no times; add a column of them named time_s")
    is_valid = np.isfinite(times_s) & (values >= _VALID_PCT[0]) & (values <= _VALID_PCT[1])
    if not is_valid.any():
        raise InputError(f"{name} has no values from 50 to 100; give them as percentages")
    if offset_s is None and camera_start and table.start and table.start.tzinfo:
        offset_s = (table.start - camera_start).total_seconds()
    return times_s[is_valid] + (offset_s or 0.0), values[is_valid]

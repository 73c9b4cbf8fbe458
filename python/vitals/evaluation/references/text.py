"""Reads references that are tables or lists of numbers."""

import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import numpy as np

from ...core.arrays import Real
from ...core.errors import InputError
from ...core.files import check_loaded
from ...recordings.dates import from_unix, unix_unit
from ...recordings.readers.delimited_text import count_rows, head_of, sample_rows, tables
from ...recordings.tables.cells import decimal_mark, is_missing, is_text, parse_number
from ...recordings.tables.columns import Column, find, listing, words_of
from ...recordings.tables.layout import Field, Layout, find_layout
from .channels import Channel, Channels

_INTERVAL_WORDS = {"rr", "rri", "ibi", "nn", "interval", "intervals"}
_MARKER_NAME = re.compile(r"(?i)(marker|event|label|annotation|comment|note)s?")
_LONGEST_SAMPLE_S = 0.25  # Rows that are closer are samples of a signal, and not beats.

_NAME = re.compile("(?i)s[pa][o0][2\N{SUBSCRIPT TWO}]|oxygen|saturation|^o2")
_VALID_PCT = 50, 100  # Oximeters write 0, 127 or 255 while they have no value.


def read_text(path: Path) -> Channels:
    if not is_text(path):
        raise InputError(
            "it is in no known format; a reference is .truth.json, CSV or other text, EDF, BDF, "
            "WFDB or XDF, and is named after the radar's file"
        )
    head = head_of(path)
    if len(filled := [line for line in head if line.strip()]) == 1:
        return _from_line(filled[0])
    layout = find_layout(head)
    # A unit of time alone does not make a clock: intervals have one too.
    clock = next((f for f in layout.fields if f.is_time and not _names_intervals(f)), None)
    fields = [f for f in layout.fields if f is not clock] + ([clock] if clock else [])
    labels: list[tuple[int, str]] = []
    check_loaded(count_rows(path, head, layout) * len(fields))
    if not (blocks := list(tables(_rows(path, layout, fields, labels), fields))):
        raise InputError("no row of its table can be read; give each row the same columns")
    table = np.concatenate(blocks).real

    times, start, rate = None, None, layout.stated_rate
    if clock and np.isfinite(table[:, -1]).sum() < 2:
        raise InputError(f"column {clock.column.name} holds no times; fill it in, or remove it")
    if clock and not clock.is_clock and np.mean(np.diff(table[:, -1]) < 0) > 0.1:
        clock = None  # It holds durations.
    if clock:
        times, start, rate = table[:, -1], clock.start, None
        known = times[np.isfinite(times)]
        # Plain beat times stay as they are written. All others count from the first row.
        if start or clock.is_clock or np.median(np.diff(known)) < _LONGEST_SAMPLE_S:
            times -= known[0]
    elif len(fields) == 1 and (unit := unix_unit(table[0, 0])):
        return _from_unix_times(table[:, 0] * unit)
    channels = [
        Channel(
            f.column.name,
            table[:, i],
            rate,
            None if f is clock else times,
            in_seconds=f.is_clock or bool(f.start) or (f.is_time and f.scale != 1),
            is_clock=f is clock,
            is_counter=f.is_counter,
        )
        for i, f in enumerate(fields)
    ]
    if times is None and rate:
        times = np.arange(len(table)) / rate
    markers = [] if times is None else [(float(times[row]), label) for row, label in labels]
    return Channels(channels, start, [marker for marker in markers if np.isfinite(marker[0])])


def _names_intervals(field: Field) -> bool:
    return not field.is_clock and bool(_INTERVAL_WORDS & set(words_of(field.column.name)))


def _rows(
    path: Path, layout: Layout, fields: list[Field], labels: list[tuple[int, str]]
) -> Iterator[list[complex]]:
    """Each row's numbers. labels gets the rows at which a column of markers takes a new value."""
    position = next((p for p, n in enumerate(layout.names) if _MARKER_NAME.fullmatch(n)), None)
    previous = ""
    for index, (row, values) in enumerate(sample_rows(path, layout, fields)):
        label = row[position] if position is not None and position < len(row) else ""
        if label != previous and not is_missing(label) and parse_number(label, ".") != 0:
            labels.append((index, label))
        previous = label
        yield values


def _from_line(line: str) -> Channels:
    """A list such as "812 790 805" or "[0.81, 1.60, 2.41]"."""
    line = line.strip().strip("[]")
    cells = [cell.strip(",") for cell in re.split(r"[\s;]+", line)]
    cells = list(filter(None, cells if len(cells) > 1 else line.split(",")))
    decimal = decimal_mark([cells])
    numbers = [parse_number(cell, decimal) for cell in cells]
    for cell, number in zip(cells, numbers, strict=True):
        if not isinstance(number, float):
            raise InputError(f"its one line has '{cell}'; it needs numbers, or rows below that")
    values = np.array(numbers, float)
    if len(values) and (unit := unix_unit(values[0])):
        return _from_unix_times(values * unit)
    return Channels([Channel("1", values)])


def _from_unix_times(seconds: Real) -> Channels:
    return Channels([Channel("1", seconds - seconds[0], in_seconds=True)], from_unix(seconds[0]))


def read_oximeter(
    path: Path, column: str | None, offset_s: float | None, camera_start: datetime | None
) -> tuple[Real, Real]:
    """Reads an oximeter's table of SpO2 against time.

    The times on the camera's clock, and the percentages. offset_s is that of time zero.
    """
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

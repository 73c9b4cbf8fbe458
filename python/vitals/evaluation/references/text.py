"""Reads references that are tables or lists of numbers."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime, time, timedelta
from pathlib import Path

import numpy as np

from ...core.arrays import Real
from ...core.errors import InputError
from ...core.files import check_loaded
from ...recordings.dates import from_unix, unix_unit
from ...recordings.readers.delimited_text import count_rows, head_of, sample_rows, tables
from ...recordings.tables.cells import decimal_mark, is_missing, is_text, parse_number
from ...recordings.tables.columns import Column, find, listing
from ...recordings.tables.layout import Field, Layout, find_layout
from ...recordings.tables.lines import table_lines
from ...recordings.tables.timebase import time_unit_of
from ...recordings.tables.workbook import is_workbook
from ..timeline import UNDATED
from .channels import Channel, Channels
from .choosing import is_named_like
from .stamps import with_times
from .tables.strap_logs import even_lines

_MARKER_NAME = re.compile(r"(?i)(marker|event|label|annotation|comment|note)s?")
_LEAD_OFF = re.compile(r"(?<![^\s,;>])!(?=\s*$)")  # As an AD8232's sketch prints for a sample.
_EARLIEST_S = 60  # A clock that begins before this counts from the start, and not from midnight.

_NAME = re.compile("(?i)s[pa][o0][2\N{SUBSCRIPT TWO}]|oxygen|saturation|^o2")
_VALID_PCT = 50, 100  # Oximeters write 0, 127 or 255 while they have no value.


def is_table(path: Path) -> bool:
    return is_workbook(path) or is_text(path)


def read_text(path: Path) -> Channels:
    head = head_of(path)
    if len(filled := [line for line in head if line.strip()]) == 1:
        return _from_line(filled[0])
    even = even_lines(path)
    head = even[: len(head)] if even else [*_with_lost_samples(head)]
    layout = find_layout(head)
    # One of the time of day goes last, where it is carried past midnight.
    fields = sorted([*layout.fields, *_sparse_clock(head, layout)], key=lambda f: f.is_clock)
    labels: list[tuple[int, str]] = []
    check_loaded(count_rows(path, head, layout) * len(fields))
    rows = sample_rows(path, layout, fields, lines=even or _with_lost_samples(table_lines(path)))
    if not (blocks := list(tables(_labelled(rows, layout, labels), fields))):
        raise InputError("no row of its table can be read; give each row the same columns")
    table = np.concatenate(blocks).real

    columns = [_channel(f, table[:, i], layout.stated_rate) for i, f in enumerate(fields)]
    if len(fields) == 1 and not columns[0].is_clock and (unit := unix_unit(table[0, 0])):
        return _from_unix_times(table[:, 0] * unit)
    start = next((f.start for f in fields if f.start), None)
    if fields[-1].is_clock and not start and (first_s := np.nanmin(table[:, -1])) > _EARLIEST_S:
        start = datetime.combine(UNDATED, time()) + timedelta(seconds=first_s)
    file = with_times(columns, start, fields[-1].is_clock)
    times = file.channels[0].times
    if times is None and layout.stated_rate:
        times = np.arange(len(table)) / layout.stated_rate
    markers = [] if times is None else [(float(times[row]), label) for row, label in labels]
    return replace(file, markers=[marker for marker in markers if np.isfinite(marker[0])])


def _with_lost_samples(lines: Iterable[str]) -> Iterator[str]:
    return (_LEAD_OFF.sub("nan", line) if "!" in line else line for line in lines)


def _sparse_clock(head: list[str], layout: Layout) -> list[Field]:
    """A column of times in which only one row of each packet has one."""
    place = next((p for p, name in enumerate(layout.names) if time_unit_of(name)), None)
    if place is None or any(field.is_time for field in layout.fields):
        return []
    above = head[: len(layout.preamble)]
    stamped = [line for line in head[len(above) :] if any(layout.split(line)[place : place + 1])]
    fields = find_layout(above + stamped).fields if len(stamped) > 2 else []
    return [field for field in fields if field.position == place]


def _channel(field: Field, values: Real, rate: float | None) -> Channel:
    # A unit of time alone does not make a clock: intervals and durations have one too.
    name = field.column.name
    is_clock = field.is_clock or (
        field.is_time
        and not is_named_like("intervals", name)
        and np.sum(np.diff(values) < 0) <= 0.1 * len(values)
    )
    if is_clock and np.isfinite(values).sum() < 2:
        raise InputError(f"column {name} holds no times; fill it in, or remove it")
    in_seconds = field.is_clock or bool(field.start) or (field.is_time and field.scale != 1)
    title = field.column.aliases[0]
    return Channel(name, values, rate, None, in_seconds, bool(is_clock), field.is_counter, title)


def _labelled(
    rows: Iterable[tuple[list[str], list[complex]]], layout: Layout, labels: list[tuple[int, str]]
) -> Iterator[list[complex]]:
    """Each row's numbers. labels gets the rows at which a marker or a comment is new."""
    named = (place for place, name in enumerate(layout.names) if _MARKER_NAME.fullmatch(name))
    place, previous = next(named, layout.width), ""
    for index, (row, values) in enumerate(rows):
        # LabChart puts the number of a comment's channel before it, or * for all.
        label = re.sub(r"^#(\*|\d+) ", "", row[place]) if place < len(row) else ""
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
    if not is_table(path):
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

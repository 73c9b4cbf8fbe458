"""Delimited text, as oscilloscopes, spreadsheets and scripts save it."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from ..core.arrays import Real, Samples
from ..core.errors import InputError, log
from . import timebase
from .columns import choose, combine, describe
from .csv_cells import is_missing, open_text, parse_clock, parse_number, split_rows
from .csv_layout import Field, Layout, find_layout
from .stream import Hints, Stream

_HEAD_LINES = 1000
_DAY_S = 86400


def open_csv(path: Path, hints: Hints) -> Stream:
    head = head_of(path)
    layout = find_layout(head)
    columns = [field.column for field in layout.fields]
    contents = f"columns {describe(columns)}"
    signal = [layout.fields[i] for i in choose(columns, hints.iq, contents)]
    times = [field for field in layout.fields if field.is_time and field not in signal][:1]

    def stamped() -> Iterator[tuple[Real, Samples]]:
        for table in tables(path, layout, [*signal, *times]):
            yield table[:, -1].real, combine([table[:, [i]] for i in range(len(signal))])

    use_times = bool(times) and hints.samp_rate is None
    rate = timebase.rate_of(next(stamped())[0]) if use_times else layout.stated_rate

    def chunks() -> Iterator[Samples]:
        if use_times and rate:
            return timebase.on_even_grid(stamped(), rate)
        return (samples for _, samples in stamped())

    n_rows = round(path.stat().st_size / np.mean([len(line) for line in head]))
    is_real = len(signal) == 1 and not signal[0].column.is_complex
    return Stream(chunks, n_rows, is_real, contents, samp_rate=rate)


def head_of(path: Path) -> list[str]:
    with open_text(path) as file:
        return list(islice(file, _HEAD_LINES))


def tables(path: Path, layout: Layout, fields: Sequence[Field]) -> Iterator[Samples]:
    """Yield blocks of rows, in seconds and volts. A time must be the last field."""
    rows = _rows(path, layout, fields)
    clock_s = 0.0
    while block := list(islice(rows, timebase.HEAD_SAMPLES)):
        table = np.array(block) * [field.scale for field in fields]
        if fields[-1].is_clock:  # It starts again at midnight.
            known = np.isfinite(table[:, -1])
            ticks = np.append(clock_s, table[known, -1].real)
            ticks = np.unwrap(ticks, period=_DAY_S)
            table[known, -1], clock_s = ticks[1:], ticks[-1]
        yield table


def _rows(path: Path, layout: Layout, fields: Sequence[Field]) -> Iterator[list[complex]]:
    """Text after the last sample is a footer. Text between samples is an error."""
    problem = None
    with open_text(path) as file:
        numbered = enumerate(split_rows(file, layout.delimiter), 1)
        for number, row in islice(numbered, len(layout.preamble), None):
            if not any(row) or (row[0].startswith("#") and not is_missing(row[0])):
                continue
            try:
                values = _parse(row, layout, fields)
            except ValueError as error:
                if problem is None and row not in layout.preamble:
                    problem = f"line {number} {error}"
                continue
            if problem:
                raise InputError(f"{problem}; correct or remove that line")
            yield values
    if problem:
        log.warning("%s: %s; the samples end there", path, problem)


def _parse(row: list[str], layout: Layout, fields: Sequence[Field]) -> list[complex]:
    if any(row[layout.width :]) or any(field.position >= len(row) for field in fields):
        raise ValueError(f"has {len(row)} values, not {layout.width}")
    values: list[complex] = []
    for field in fields:
        cell = row[field.position]
        value = parse_clock(cell) if field.is_clock else parse_number(cell, layout.decimal)
        if value is None and is_missing(cell):
            value = math.nan
        if value is None or (isinstance(value, complex) and not field.column.is_complex):
            raise ValueError(f"has '{cell}' for {field.column.name}, where a number belongs")
        values.append(value)
    return values

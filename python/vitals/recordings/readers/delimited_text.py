"""Delimited text, as oscilloscopes, spreadsheets and scripts save it."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from ...core.arrays import Real, Samples
from ...core.errors import InputError, log
from ...core.files import lines_of, open_text
from ..dates import utc_text
from ..stream import Hints, Stream
from ..tables import timebase
from ..tables.cells import is_missing, parse_clock, parse_number, split_rows, without_cut_line
from ..tables.columns import choose, combine, partner_of, words_of
from ..tables.layout import Field, Layout, find_layout, without_units

_HEAD_LINES, _HEAD_CHARS = 1000, 250_000
_DAY_S = 86400


def open_csv(path: Path, hints: Hints) -> Stream:
    head = head_of(path)
    layout = find_layout(head)
    columns = [field.column for field in layout.fields]
    contents = layout.contents
    signal = [layout.fields[i] for i in choose(columns, hints.iq, contents)]
    is_real = len(signal) == 1 and not signal[0].column.is_complex
    q_words = partner_of(signal[0].column.name) if is_real and hints.iq is None else None
    if any(words_of(name) == q_words for name in layout.names):
        raise InputError(
            f"its Q column holds no numbers; repair it, or use --iq {signal[0].column.name} alone"
        )
    clocks = [field for field in layout.fields if field.is_time and field not in signal]
    use_times = bool(clocks) and hints.samp_rate is None
    fields = [*signal, clocks[0]] if use_times else signal

    def stamped(warn: bool = True) -> Iterator[tuple[Real, Samples]]:
        rows = (values for _, values in sample_rows(path, layout, fields, warn))
        for table in tables(rows, fields):
            table = table.real if is_real else table
            yield table[:, -1].real, combine([table[:, [i]] for i in range(len(signal))])

    rate = layout.stated_rate
    if use_times:
        rate = timebase.rate_of(next((times for times, _ in stamped(warn=False)), np.empty(0)))
        if rate is None:
            raise InputError(
                f"its times in {clocks[0].column.name} do not rise; sort the rows, oldest first, "
                "or give --rate HZ"
            )

    def chunks() -> Iterator[Samples]:
        if use_times and rate:
            return timebase.on_even_grid(stamped(), rate)
        return (samples for _, samples in stamped())

    n_rows = count_rows(path, head, layout)
    start_utc = next(filter(None, (utc_text(clock.start) for clock in clocks)), None)
    return Stream(chunks, n_rows, is_real, contents, samp_rate=rate, start_utc=start_utc)


def head_of(path: Path) -> list[str]:
    """The first lines, and fewer if they are long."""
    head, n_chars = [], 0
    with open_text(path) as file:
        for line in islice(lines_of(file), _HEAD_LINES):
            head.append(line)
            if (n_chars := n_chars + len(line)) > _HEAD_CHARS and len(head) > 1:
                break
    return head


def count_rows(path: Path, head: Sequence[str], layout: Layout) -> int:
    is_whole = len(head) < _HEAD_LINES and sum(map(len, head)) <= _HEAD_CHARS
    return max(1, (len(head) if is_whole else _count_lines(path)) - len(layout.preamble))


def tables(rows: Iterator[list[complex]], fields: Sequence[Field]) -> Iterator[Samples]:
    """Yield blocks of rows, in seconds and volts. A time must be the last field."""
    clock_s: list[float] = []
    while block := list(islice(rows, timebase.HEAD_SAMPLES)):
        table = np.array(block)
        table[~np.isfinite(table)] = np.nan
        table *= [field.scale for field in fields]
        if fields[-1].is_clock:  # It starts again at midnight.
            known = np.isfinite(table[:, -1])
            ticks = np.unwrap(np.append(clock_s, table[known, -1].real), period=_DAY_S)
            table[known, -1], clock_s = ticks[len(clock_s) :], list(ticks[-1:])
        yield table


def sample_rows(
    path: Path, layout: Layout, fields: Sequence[Field], warn: bool = True
) -> Iterator[tuple[list[str], list[complex]]]:
    """Each row's cells, and its numbers.

    Text after the last sample is a footer. Text between samples is an error.
    """
    problem = None
    with open_text(path) as file:
        lines = without_cut_line(lines_of(file), layout.delimiter, path if warn else None)
        numbered = enumerate(split_rows(lines, layout.delimiter), 1)
        for number, row in islice(numbered, len(layout.preamble), None):
            if not any(row) or (row[0].startswith("#") and not is_missing(row[0])):
                continue
            try:
                values = _parse(without_units(row, layout.cell_units), layout, fields)
            except ValueError as error:
                if problem is None and row not in layout.preamble:
                    problem = f"line {number} {error}"
                continue
            if problem:
                raise InputError(f"{problem}; correct or remove that line")
            yield row, values
    if problem and warn:
        log.warning("%s: %s; the samples end there", path, problem)


def _count_lines(path: Path) -> int:
    """Estimated from the first megabyte."""
    with open_text(path) as file:
        text = file.read(1 << 20)
        is_whole = not file.read(1)
        n_bytes = len(text.encode(file.encoding, "replace"))
    return round(text.count("\n") * (1 if is_whole else path.stat().st_size / n_bytes))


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
            raise ValueError(f"has {cell[:40]!r} for {field.column.name}, where a number belongs")
        values.append(value)
    return values

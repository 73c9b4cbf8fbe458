"""Tables, as oscilloscopes, spreadsheets, serial terminals and scripts save them."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, repeat
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.arrays import Mask, Real, Samples
from ...core.errors import InputError, log
from ...core.text.line_form import samples_in, without_stamp
from ..dates import utc_text
from ..stream import Hints, Stream
from ..tables import timebase
from ..tables.cells import (
    OVER_RANGE,
    is_missing,
    parse_clock,
    parse_number,
    without_cut_line,
)
from ..tables.columns import Column, choose, combine, partner_of, words_of
from ..tables.layout import Field, Layout, find_layout, without_units
from ..tables.lines import count_lines, table_lines
from ..tables.strays import strays_in

_HEAD_LINES, _HEAD_CHARS = 1000, 250_000
_DAY_S = 86400
_MOST_DAMAGED = 20  # More lines in a row are a table of another layout.
_ARRIVAL_S, _ARRIVAL_BLOCKS = 30, 16  # As much of a terminal's stamps as gives the rate.
_IS_READ = Field(0, Column(""), 1.0, False, False, False, None)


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
    if is_real and hints.iq is None and layout.has_unread:
        raise InputError(
            f"it holds {contents}, which may be I or Q; leave only numbers there, or use --iq "
            f"{signal[0].column.name} alone"
        )
    clocks = [field for field in layout.fields if field.is_time and field not in signal]
    clock = None
    if clocks and hints.samp_rate is None:  # A device's own millis are better than a terminal's.
        clock = next((f for f in clocks if layout.form and f.scale != 1), clocks[0])

    def blocks(warn: bool = True) -> Iterator[_Block]:
        return _blocks(path, layout, signal, clock, warn)

    rate, are_arrivals = layout.stated_rate, False
    if clock:
        stamps_s = next((block.stamps_s for block in blocks(warn=False)), np.empty(0))
        are_repeated = np.sum(np.diff(stamps_s) == 0) > 0.05 * len(stamps_s)
        are_arrivals = clock.is_clock and bool(layout.form or are_repeated)
        rate = _arrival_rate(blocks(warn=False)) if are_arrivals else timebase.rate_of(stamps_s)
        if rate is None:
            raise InputError(
                f"its times in {clock.column.name} do not rise; sort the rows, oldest first, "
                "or give --rate HZ"
            )

    def chunks() -> Iterator[Samples]:
        grid_rate = hints.samp_rate or rate or 1.0
        timed = _counted(blocks(), grid_rate)
        if clock and not are_arrivals:
            timed = ((block.stamps_s, block.samples) for block in blocks())
        return timebase.on_even_grid(_from_first_row(timed, grid_rate), grid_rate)

    n_rows = count_rows(path, head, layout)
    start_utc = next(filter(None, (utc_text(clock.start) for clock in clocks)), None)
    return Stream(chunks, n_rows, is_real, contents, samp_rate=rate, start_utc=start_utc)


class _Block(NamedTuple):
    samples: Samples
    is_damaged: Mask
    n_places: Real  # In time. Lines that ran together take more than one.
    stamps_s: Real  # NaN where there is none, or the row is damaged.


def _blocks(
    path: Path, layout: Layout, signal: list[Field], clock: Field | None, warn: bool
) -> Iterator[_Block]:
    fields = [*signal, clock] if clock else signal
    last = max(field.position for field in fields)
    # A row that ends where its last number should begin was cut.
    rows = (
        [bool(row) and row[last:] not in ([""], ["-"]), *values]
        for row, values in sample_rows(path, layout, fields, warn)
    )
    for table in tables(rows, [_IS_READ, *fields]):
        is_stray, is_double = strays_in(table[:, 1:].real)
        is_damaged = is_stray | (table[:, 0] == 0)
        parts = [table[:, [i + 1]] for i in range(len(signal))]
        samples = combine(parts if signal[0].column.is_complex else [p.real for p in parts])
        stamps_s = np.where(is_damaged | (clock is None), np.nan, table[:, -1].real)
        yield _Block(samples, is_damaged, 1.0 + is_double, stamps_s)


def _arrival_rate(blocks: Iterable[_Block]) -> float | None:
    stamps_s = np.empty(0)
    for block in islice(blocks, _ARRIVAL_BLOCKS):
        known = (stamps_s := np.append(stamps_s, block.stamps_s))[np.isfinite(stamps_s)]
        if len(known) and np.ptp(known) > _ARRIVAL_S:
            break
    return timebase.arrival_rate(stamps_s)


def _counted(blocks: Iterable[_Block], rate: float) -> Iterator[tuple[Real, Samples]]:
    """Even samples, with the times that their places give. Stamps only show what was lost."""
    n_places, lost_s, last_stamp_s = 0.0, 0.0, math.nan
    for block in blocks:
        counted_s = (n_places + np.cumsum(np.append(0, block.n_places))) / rate
        losses_s = timebase.lost_before(np.append(last_stamp_s, block.stamps_s), counted_s)
        losses_s = lost_s + np.cumsum(np.round(losses_s * rate)) / rate
        yield np.where(block.is_damaged, np.nan, (counted_s + losses_s)[1:]), block.samples
        n_places += block.n_places.sum()
        lost_s, last_stamp_s = losses_s[-1], block.stamps_s[-1]


def _from_first_row(
    timed: Iterator[tuple[Real, Samples]], rate: float
) -> Iterator[tuple[Real, Samples]]:
    """Time starts at the first row even if that is damaged. The first whole one stands in."""
    for times_s, samples in islice(timed, 1):
        if n := np.isfinite(times_s).argmax():
            times_s[0], samples[0] = times_s[n] - n / rate, samples[n]
        yield times_s, samples
    yield from timed


def head_of(path: Path) -> list[str]:
    """The first lines, and fewer if they are long."""
    head, n_chars = [], 0
    for line in islice(table_lines(path), _HEAD_LINES):
        head.append(line)
        if (n_chars := n_chars + len(line)) > _HEAD_CHARS and len(head) > 1:
            break
    return head


def count_rows(path: Path, head: Sequence[str], layout: Layout) -> int:
    is_whole = len(head) < _HEAD_LINES and sum(map(len, head)) <= _HEAD_CHARS
    return max(1, (len(head) if is_whole else count_lines(path)) - len(layout.preamble))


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
    path: Path,
    layout: Layout,
    fields: Sequence[Field],
    warn: bool = True,
    lines: Iterable[str] | None = None,
) -> Iterator[tuple[list[str], list[complex]]]:
    """Each row's cells, and its numbers. lines stand for the file's, if they were mended.

    A sample whose line is damaged keeps its place, with no cells and NaN. Repeated headers,
    messages and a footer take none.
    """
    # A header's settings may change when it is repeated, but not their names.
    keys = {row[0] for row in layout.preamble if row and row[0][:1].isalpha()}
    keys = keys if layout.fields[0].position == 0 else set()
    problem, first_problem, example = "", "", layout.form.example if layout.form else ""
    n_unread = n_in_a_row = n_lost = 0
    lines = without_cut_line(lines or table_lines(path), layout.delimiter, path if warn else None)
    for number, line in islice(enumerate(lines, 1), len(layout.preamble), None):
        row = layout.split(line)
        first = row[0] if row else ""
        is_comment = first.startswith("#") and not is_missing(first)
        if is_comment or first in keys or not (any(row) or layout.form):
            continue
        try:
            values = _parse(without_units(row, layout.cell_units), layout, fields)
        except ValueError as error:
            if (row and row in layout.preamble) or not without_stamp(line):
                continue
            n_lost += (n_samples := samples_in(line, example or line))
            n_in_a_row += bool(n_samples and OVER_RANGE not in line and re.search(r"\d", line))
            problem, n_unread = problem or f"line {number} {error}", n_unread + 1
            first_problem = first_problem or problem
            continue
        if n_in_a_row > _MOST_DAMAGED:
            raise InputError(f"{problem}, and so do many after it; correct or remove those lines")
        yield from repeat(([], [math.nan] * len(fields)), n_lost)
        yield row, values
        problem, example, n_lost, n_in_a_row = "", line, 0, 0
    if n_unread and warn:
        more = f" and {n_unread - 1} more" * (n_unread > 1)
        log.warning("%s: %s; leaving out that line%s", path, first_problem, more)


def _parse(row: list[str], layout: Layout, fields: Sequence[Field]) -> list[complex]:
    if layout.form and len(row) != layout.width:
        raise ValueError(f"does not have its numbers as in {layout.form.example[:60]!r}")
    # A note may follow the columns.
    has_more = any(parse_number(cell, layout.decimal) is not None for cell in row[layout.width :])
    if has_more or any(field.position >= len(row) for field in fields):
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

"""Works out a table's delimiter, header, units and sample rate from its first lines."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.errors import InputError
from ..core.units import parse_hz
from .columns import Column, names_a_rate, words_of
from .csv_cells import DELIMITERS, decimal_mark, parse_clock, parse_number, split_rows
from .timebase import SECONDS_PER_UNIT, time_unit_of

_VOLTS_PER_UNIT = {"mv": 1e-3, "uv": 1e-6, "\N{MICRO SIGN}v": 1e-6}
_UNITS = {*SECONDS_PER_UNIT, *_VOLTS_PER_UNIT, "v", "volt", "volts", "sequence"}
_INTERVAL_NAMES = {"sampleinterval", "samplinginterval", "sampleperiod", "samplingperiod", "dt"}
_NAME_AND_UNIT = re.compile(r"(.*?)\s*[(\[](.*)[)\]]")

_Row = list[str]


@dataclass(frozen=True)
class Field:
    """A column of numbers."""

    position: int
    column: Column
    scale: float  # To seconds or volts.
    is_time: bool
    is_clock: bool  # Written as hh:mm:ss.


@dataclass(frozen=True)
class Layout:
    delimiter: str
    decimal: str
    preamble: list[_Row]  # Every row before the first sample.
    width: int
    fields: list[Field]
    stated_rate: float | None


def find_layout(lines: Sequence[str]) -> Layout:
    delimiter = max(DELIMITERS, key=lambda d: _fitness(list(split_rows(lines[-200:], d))))
    rows = list(split_rows(lines, delimiter))
    positions = _usual_numbers(rows[-200:])
    filled = [i for i, row in enumerate(rows) if any(row)]
    is_sample = [set(positions) <= set(_numbers_in(rows[i])) for i in filled]
    # A lone row of numbers can be a setting, so two in a row start the table.
    first = next((i for k, i in enumerate(filled) if is_sample[k : k + 2] == [True] * 2), None)
    if not positions or first is None:
        raise InputError("no table of numbers was found; it needs a row for each sample")

    samples = [rows[i] for i, ok in zip(filled, is_sample, strict=True) if ok and i >= first]
    cells = [row[p] for row in samples for p in positions]
    decimal = decimal_mark(cells)
    if delimiter != "," and not any("." in cell for cell in cells):
        decimal = ","
    names, units = _header([row for row in rows[:first] if any(row)], positions)
    fields = [
        _field(p, _cell(names, p), _cell(units, p), [row[p] for row in samples], decimal)
        for p in positions
    ]
    width = max(len(names), Counter(map(len, samples)).most_common(1)[0][0])
    stated = _stated_rate([row for row in rows[: first + 30] if any(row)], decimal)
    return Layout(delimiter, decimal, rows[:first], width, fields, stated)


def _cell(row: _Row, position: int) -> str:
    return row[position] if position < len(row) else ""


def _numbers_in(row: _Row) -> tuple[int, ...]:
    return tuple(
        position
        for position, cell in enumerate(row)
        if any(parse_number(cell, mark) is not None for mark in ".,")
        or parse_clock(cell) is not None
    )


def _usual_numbers(rows: list[_Row]) -> tuple[int, ...]:
    shapes = Counter(filter(None, map(_numbers_in, rows)))
    return shapes.most_common(1)[0][0] if shapes else ()


def _fitness(rows: list[_Row]) -> float:
    """The right delimiter leaves the most numbers and the least text."""
    return sum(
        1.9 * len(_numbers_in(row)) - sum(map(bool, row)) for row in rows if _numbers_in(row)
    )


def _header(rows: list[_Row], positions: Sequence[int]) -> tuple[_Row, _Row]:
    """The names, and the units if they have a row of their own."""
    rows = [row for row in rows if 2 * sum(bool(_cell(row, p)) for p in positions) > len(positions)]
    if not rows:
        return [], []
    units = [cell.strip("()[] ").lower() for cell in rows[-1]]
    if all(_cell(units, p) in {*_UNITS, ""} for p in positions):
        return (rows[-2] if len(rows) > 1 else []), units
    return rows[-1], []


def _field(position: int, title: str, unit: str, cells: list[str], decimal: str) -> Field:
    title = name = title.lstrip("#% ")
    if match := _NAME_AND_UNIT.fullmatch(title):
        name, unit = match[1], unit or match[2].strip().lower()
    is_clock = parse_clock(cells[0]) is not None
    values = np.array([parse_number(cell, decimal) or 0.0 for cell in cells])
    steps = np.diff(values.real)
    is_counter = bool(np.all(steps == 1))
    rises = bool(np.all(steps >= 0) and np.mean(steps > 0) > 0.9)

    seconds = 1.0 if is_clock else SECONDS_PER_UNIT.get(unit) or time_unit_of(name)
    if seconds is None and rises and not is_counter and name.lower() in ("", "x"):
        seconds = 1.0
    number = str(position + 1)
    is_signal = seconds is None and not rises
    column = Column(name or number, values.dtype.kind == "c", is_signal, (title, number))
    scale = seconds or _VOLTS_PER_UNIT.get(unit, 1.0)
    return Field(position, column, scale, seconds is not None, is_clock)


def _stated_rate(rows: list[_Row], decimal: str) -> float | None:
    """From a setting such as "Sample Interval,4e-4" or "# Sample rate: 8 kHz"."""
    for row, below in zip(rows, rows[1:], strict=False):
        key, value = [*re.split("[:=]", row[0], maxsplit=1), _cell(row, 1)][:2]
        value = value.strip() or _cell(row, 1)
        interval = None
        if "Increment" in row:  # Rigol puts it below its name.
            interval = parse_number(_cell(below, row.index("Increment")), decimal)
        elif "".join(words_of(key)).removesuffix("s") in _INTERVAL_NAMES:
            interval = parse_number(value, decimal)
        elif names_a_rate(key):
            try:
                return parse_hz(value.replace(decimal, "."))
            except InputError:
                continue
        if interval:
            return float(f"{1 / interval.real:.10g}")
    return None

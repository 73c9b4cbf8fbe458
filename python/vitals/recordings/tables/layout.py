"""Works out a table's delimiter, header, units and sample rate from its first lines."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import islice, pairwise

import numpy as np

from ...core.errors import InputError
from ...core.files import MAX_COLUMNS
from ...core.text.line_form import LineForm, samples_in, without_stamp
from ..dates import from_unix, parse_datetime, unix_unit
from .cells import (
    DELIMITERS,
    OVER_RANGE,
    decimal_mark,
    is_missing,
    parse_clock,
    parse_number,
    split_row,
)
from .columns import Column, describe, listing
from .settings import check_usable, listed, rate_from, stated_rate
from .timebase import SECONDS_PER_UNIT, time_unit_of

_VOLTS_PER_UNIT = {"mv": 1e-3, "uv": 1e-6, "\N{MICRO SIGN}v": 1e-6}
_UNITS = {
    *SECONDS_PER_UNIT,
    *_VOLTS_PER_UNIT,
    "v",
    "volt",
    "volts",
    "sequence",
    "a.u.",
    "counts",
    "-",
    "",
}
_NAME_AND_UNIT = re.compile(r"(.*?)\s*[(\[](.*)[)\]]")

_NUMBER_AND_UNIT = re.compile(r"(.{0,40}\d)\s?([^\W\d_]{1,12}|%)")
_CELL_UNITS = {*SECONDS_PER_UNIT, *_VOLTS_PER_UNIT, "v", "%", "bpm"}
_BARE_COMMA = re.compile(r"(?<![\w.,])(\d+),(\d+)(?![\d.]|,\d)")
_FEWEST_COMMAS = 100  # Among so many decimal ones, some would stand before a 0.
_LONGEST_TITLE = 200
DAY_NUMBERS = 36526, 73051  # A spreadsheet's dates, from 2000 to 2100.

_Row = list[str]


@dataclass(frozen=True)
class Field:
    """A column of numbers."""

    position: int
    column: Column
    scale: float  # To seconds or volts.
    is_time: bool
    is_clock: bool  # Written as hh:mm:ss.
    is_counter: bool  # Of the rows.
    start: datetime | None  # Its first value, if that is a date or a Unix time.


@dataclass(frozen=True)
class Layout:
    delimiter: str
    decimal: str
    preamble: list[_Row]  # Every row before the first sample.
    names: _Row
    width: int
    fields: list[Field]
    stated_rate: float | None
    cell_units: dict[int, str]  # Of the columns that have one after each number.
    contents: str  # For messages.
    has_unread: bool  # A column of changing numbers has more than numbers in it.
    form: LineForm | None  # Of a log, whose numbers no delimiter parts from their wording.

    def split(self, line: str) -> _Row:
        return _log_row(line, self.form) if self.form else split_row(line, self.delimiter)


def find_layout(lines: Sequence[str]) -> Layout:
    delimiter = _delimiter(lines[-200:])
    form = _log_form(lines[-200:], delimiter)
    delimiter = "," if form else delimiter
    rows = [_log_row(line, form) if form else split_row(line, delimiter) for line in lines]
    cell_units = _cell_units(rows[-200:])
    rows = [without_units(row, cell_units) for row in rows]
    shapes = [_numbers_in(row) for row in rows]
    positions = next(iter(Counter(filter(None, shapes)).most_common(1)), ((), 0))[0]
    if len(positions) > MAX_COLUMNS:
        raise InputError(
            f"it has {len(positions)} columns, and may have {MAX_COLUMNS}; save it with a row "
            "for each sample"
        )
    filled = [i for i, row in enumerate(rows) if any(row)]
    is_sample = [set(positions) <= set(shapes[i]) for i in filled]
    # A lone row of numbers can be a setting, so two in a row start the table.
    k = next((k for k in range(len(filled)) if is_sample[k : k + 2] == [True] * 2), None)
    if not positions or k is None:
        raise InputError(
            "no table of numbers is near its start; it needs rows of plain numbers, one a sample, "
            "and a byte-order mark if it is UTF-16"
        )
    while k and (is_sample[k - 1] or _is_damaged(rows[filled[k - 1]], positions)):
        k -= 1
    first = filled[k]
    while form and re.search(r"\d", line := "".join(lines[first - 1 : first])):
        if not samples_in(line, form.example):
            break
        first -= 1

    samples = [rows[i] for i, ok in zip(filled[k:], is_sample[k:], strict=True) if ok]
    above = [row for row in rows[:first] if any(row)]
    if delimiter == " ":  # In "# t i q", the sign of a comment is no column.
        above = [_with_units_joined(row[1:] if row[0] in ("#", "%") else row) for row in above]
    names, units = _header([[cell[:_LONGEST_TITLE] for cell in row] for row in above], positions)
    names, units = _listed_header(lines[:first], positions) or (names, units)
    if form:
        names = [name or _cell(names, p) for p, name in enumerate(form.names)]
    columns = {p: [row[p] for row in samples] for p in positions}
    decimal = decimal_mark(columns.values(), "," if delimiter == ";" else ".")
    fields = [
        _field(p, _cell(names, p), cell_units.get(p, _cell(units, p)).lower(), columns[p], decimal)
        for p in positions
    ]
    width = max(len(names), Counter(map(len, samples)).most_common(1)[0][0])
    check_usable(lines[:first])
    # Settings may also stand beside the first samples.
    n_lines = first + 30 * (not form)
    settings = map("\t".join, rows[:n_lines]) if delimiter == "," and not form else lines[:n_lines]
    stated = stated_rate(list(settings), decimal_mark(columns.values())) or _increment(rows[:first])
    contents = f"columns {describe([field.column for field in fields])}"
    if texts := [
        f"{_cell(names, p) or p + 1} ('{cell:.20}')"
        for p, cell in enumerate(samples[0][:MAX_COLUMNS])
        if p not in positions and re.search(r"\d", cell)
    ]:
        contents += f", and no plain numbers in {listing(texts)}"
    others = ({_cell(row, p) for row in samples} for p in range(width) if p not in positions)
    has_unread = any(
        sum(bool(re.match(r"[-+]?\d", cell)) for cell in cells) > 3
        for cells in islice(others, MAX_COLUMNS)
    )
    return Layout(
        delimiter,
        decimal,
        rows[:first],
        names,
        width,
        fields,
        stated,
        cell_units,
        contents,
        has_unread,
        form,
    )


def _log_form(lines: Sequence[str], delimiter: str) -> LineForm | None:
    """The lines' wording, if it finds numbers that the delimiter does not."""
    form = LineForm(lines, ".," if _has_decimal_commas(lines) else ".")
    fitting = {line: values for line in lines if (values := form.values(line))}
    if form.n_fitting < 0.4 * sum(bool(re.search(r"\d", line)) for line in lines) or not fitting:
        return None
    wording = "".join([*form.gaps, form.ending])
    inner = {gap for n, gap in enumerate(form.gaps) if n and not any(form.is_stamp[n - 1 : n + 1])}
    is_quoted = '"' in wording
    is_list = inner in ({","}, {";"}, {""}) and not is_quoted and not form.gaps[0].endswith(";")
    has_commas = "," in inner and not is_quoted and form.n_fitting >= _FEWEST_COMMAS
    if not (wording.strip(",;|\"' ") or is_list or has_commas):
        return None  # A table has such marks alone, and some may be within its numbers.
    rows = [split_row(line, delimiter) for line in fitting]
    units = _cell_units(rows)
    n_parted = np.median([len(_numbers_in(without_units(row, units))) for row in rows])
    # Among words, a number that hardly changes may be part of a note or a date.
    n_changing = sum(len(set(column)) > 3 for column in zip(*fitting.values(), strict=True))
    n_found = len(form.gaps) if is_list or not n_parted else n_changing
    is_log = re.search("[:=>]", wording) or (form.is_stamp[0] and form.example.startswith("["))
    is_as_good = delimiter == " " and is_log and len(form.gaps) >= n_parted
    return form if n_found > n_parted or is_as_good else None


def _has_decimal_commas(lines: Sequence[str]) -> bool:
    """Whether 3190,2718 is one number. Nobody writes a second one as 012."""
    bodies = [without_stamp(line[:_LONGEST_TITLE]) for line in lines]
    commas = [pair for body in bodies for pair in _BARE_COMMA.findall(body)]
    return bool(commas) and (
        sum(bool(re.match(r"0\d", after)) for _, after in commas) > 0.02 * len(commas)
        or any(all(len(digits) == 1 for digits in side) for side in zip(*commas, strict=True))
        or sum(bool(re.search(r";\s*\S", body)) for body in bodies) > len(bodies) / 2
    )


def _log_row(line: str, form: LineForm) -> _Row:
    """A sample's values, or else any titles, each above its value."""
    if values := form.values(line):
        return values
    body = without_stamp(line[:_LONGEST_TITLE])
    titles = re.split("[,;\t|]" if all(form.gaps[1:]) else r"[,;|]\s*|\s+", body)
    titles = [""] * form.is_stamp[0] + [title.strip() for title in titles]
    are_titles = all(re.match(r"[^\W\d]", title) for title in titles[form.is_stamp[0] :])
    return titles if are_titles and len(titles) == len(form.gaps) else []


def _listed_header(lines: Sequence[str], positions: Sequence[int]) -> tuple[_Row, _Row] | None:
    """Names and units that stand among the settings, as LabChart's and an Apple Watch's do."""
    titles = listed(lines, "ChannelTitle=" if positions[1:] else "(?:ChannelTitle=|Lead)")
    ranges = listed(lines, "UnitName=") or listed(lines, "Range=")
    times = [""] * (positions[-1] + 1 - len(titles))
    units = [unit.rpartition(" ")[2] for unit in ranges]
    return (times + titles, times + units) if titles else None


def _with_units_joined(words: _Row) -> _Row:
    """In "Time (s) I (V)", a unit is no column."""
    titles: _Row = []
    for word in words:
        is_unit = word.startswith(("(", "[")) and titles and not titles[-1].endswith((")", "]"))
        titles.append(f"{titles.pop()} {word}" if is_unit else word)
    return titles


def without_units(row: _Row, cell_units: dict[int, str]) -> _Row:
    if not cell_units:
        return row
    matches = (p in cell_units and _NUMBER_AND_UNIT.fullmatch(cell) for p, cell in enumerate(row))
    return [m[1] if m and m[2] == cell_units[p] else row[p] for p, m in enumerate(matches)]


def _cell_units(rows: list[_Row]) -> dict[int, str]:
    """A unit counts if most rows have it, as a setting above the table may have one too."""
    counts = Counter(
        (position, match[2])
        for row in rows
        for position, cell in enumerate(row)
        if (match := _NUMBER_AND_UNIT.fullmatch(cell)) and match[2].lower() in _CELL_UNITS
    )
    n_rows = sum(map(any, rows))
    return {position: unit for (position, unit), n in counts.items() if 2 * n > n_rows}


def _delimiter(lines: Sequence[str]) -> str:
    best = max(DELIMITERS, key=lambda d: _fitness([split_row(line, d) for line in lines]))
    numbers = [line.strip() for line in lines if re.match(r"\s*[-+]?\d", line)]
    # In 1,012 the comma is part of one number: nobody writes a second column as 012.
    is_one_column = all(re.fullmatch(r"[-+]?(0|[1-9]\d*)(,\d+(e.*)?)?", n, re.I) for n in numbers)
    return ";" if is_one_column and any(re.search(r",0\d", n) for n in numbers) else best


def _counts(cells: Sequence[str]) -> bool:
    """Whether they are whole numbers that go up by one."""
    return all(map(str.isdecimal, cells)) and bool(np.all(np.diff([*map(int, cells)]) == 1))


def _is_damaged(row: _Row, positions: Sequence[int]) -> bool:
    """Whether it is a sample with a spoiled cell, rather than a header or a setting."""
    found = set(_numbers_in(row))
    numbers = [row[p] for p in positions if p in found]
    others = [_cell(row, p) for p in positions if p not in found]
    if not numbers or _are_names(numbers):
        return False
    spoiled = re.compile(r"(?:[^#:=]{0,40} )?[-(<>~]?[\d.,]+[-)*?]?")
    return all(is_missing(cell) or spoiled.fullmatch(cell) for cell in others)


def _are_names(numbers: _Row) -> bool:
    """Oscilloscopes and pandas call columns 1, 2 or 0, 1."""
    return len(numbers) > 1 and _counts(numbers) and int(numbers[0]) < 4


def _cell(row: _Row, position: int) -> str:
    return row[position] if position < len(row) else ""


def _numbers_in(row: _Row) -> tuple[int, ...]:
    return tuple(
        position
        for position, cell in enumerate(row[: 100 * MAX_COLUMNS])
        if any(parse_number(cell, mark) is not None for mark in ".,")
        or parse_clock(cell) is not None
        or cell.lstrip("+-") == OVER_RANGE
    )


def _fitness(rows: list[_Row]) -> float:
    """The right delimiter leaves the most numbers and the least text."""
    units = _cell_units(rows)
    counts = [(len(_numbers_in(without_units(row, units))), sum(map(bool, row))) for row in rows]
    return sum(max(1.9 * numbers - cells, 0.1) for numbers, cells in counts if numbers)


def _header(rows: list[_Row], positions: Sequence[int]) -> tuple[_Row, _Row]:
    """The names, and the units if they have a row of their own."""
    rows = [row for row in rows if 2 * sum(bool(_cell(row, p)) for p in positions) > len(positions)]
    if not rows:
        return [], []
    units = [cell.strip("()[] ").lower() for cell in rows[-1]]
    above = rows[-2] if len(rows) > 1 else []
    is_units = all(_cell(units, p) in _UNITS or _cell(rows[-1], p)[:1] in "([" for p in positions)
    is_time_unit = _cell(units, positions[0]) in SECONDS_PER_UNIT or ":mm:" in _cell(
        units, positions[0]
    )
    if is_units or (is_time_unit and time_unit_of(_cell(above, positions[0]))):
        return above, units
    return rows[-1], []


def _field(position: int, title: str, unit: str, cells: list[str], decimal: str) -> Field:
    title = name = title.lstrip("#% ")
    if match := _NAME_AND_UNIT.fullmatch(title):
        name, unit = match[1], match[2].strip().lower() if unit in ("", "-") else unit
    is_clock = parse_clock(cells[0]) is not None
    values = np.array([parse_number(cell, decimal) or 0.0 for cell in cells])
    known = values.real[np.abs(values.real) < 1e300]
    steps = np.diff(known) if len(known) > 1 else np.zeros(1)
    is_counter = _counts(cells)
    rises = bool(np.all(steps >= 0) and np.mean(steps > 0) > 0.9)

    seconds = 1.0 if is_clock else SECONDS_PER_UNIT.get(unit) or time_unit_of(name)
    if seconds is None and rises and np.any(steps != 1) and name.lower() in ("", "x"):
        seconds = 1.0
    start = parse_datetime(cells[0]) if is_clock else None
    if seconds and not is_clock and len(known):
        seconds = (unix_unit(known[0]) or 1.0) if seconds == 1 else seconds
        start = from_unix(known[0] * seconds)
        if seconds == 1 and DAY_NUMBERS[0] < known[0] < DAY_NUMBERS[1] and 0 < steps.mean() < 1e-5:
            seconds = 86400.0
    number = str(position + 1)
    is_signal = seconds is None and not rises
    column = Column(name or number, values.dtype.kind == "c", is_signal, (title, number))
    scale = seconds or _VOLTS_PER_UNIT.get(unit, 1.0)
    return Field(position, column, scale, seconds is not None, is_clock, is_counter, start)


def _increment(rows: list[_Row]) -> float | None:
    """The rate from Rigol's interval, which stands below its name."""
    for row, below in pairwise(rows):
        if "Increment" in row:
            cell = _cell(below, row.index("Increment"))
            return rate_from((parse_number(cell, decimal_mark([[cell]])) or 0.0).real)
    return None

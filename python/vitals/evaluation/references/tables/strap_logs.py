"""A strap's log has a row for each message, with whatever values that held."""

import re
from pathlib import Path

from ....recordings.tables.cells import is_missing, parse_number
from ..choosing import is_named_like
from .rows import Row, headed_rows

_NUMBER = re.compile(r"\d+(?:\.\d+)?")
_LIST = re.compile(r"[\[({]?[\d.,;:|/ ']*[\])}]?")


def even_lines(path: Path) -> list[str] | None:
    """Its lines with every column, and one interval each. None if they are so, or it is no log."""
    if not (table := headed_rows(path, _is_log)):
        return None
    names, rows = table
    places = [p for p, name in enumerate(names) if is_named_like("intervals", name)]
    # Of RR1, RR2 and RR3, all are meant. Of rr_ms and rr_s, one is enough.
    places = [p for p in places if _stem(names[p]) == _stem(names[places[0]])]
    even = _one_interval_each(rows, places, len(names)) if places else rows
    numeric = [p for p in range(len(names)) if _is_numeric([row[p] for row in even])]
    if even is rows and not any(is_missing(row[p]) for row in rows for p in numeric):
        return None
    for row in even:
        for place in numeric if _NUMBER.search("".join(row)) else ():
            row[place] = "nan" if is_missing(row[place]) else row[place]
    return ["\t".join(cell.replace("\t", " ") for cell in row) + "\n" for row in [names, *even]]


def _is_log(names: Row) -> bool:
    def has(kind: str) -> bool:
        return any(is_named_like(kind, name) for name in names)

    return (has("intervals") or has("heart_rate")) and not has("ecg")


def _stem(name: str) -> str:
    return re.sub(r"\d", "", name)


def _is_numeric(cells: list[str]) -> bool:
    given = [cell for cell in cells if not is_missing(cell)]
    return 2 * sum(any(parse_number(c, mark) is not None for mark in ".,") for c in given) > len(
        given
    )


def _one_interval_each(rows: list[Row], places: list[int], width: int) -> list[Row]:
    """Intervals may share a cell, have numbered columns, or follow the last column."""
    more = places[-1] == width - 1 or not any(row[width - 1] for row in rows)
    texts = [" ".join([*(row[p] for p in places), *row[width:] * more]).strip() for row in rows]
    lists = [_NUMBER.findall(text) if _LIST.fullmatch(text) else [] for text in texts]
    values = [float(number) for numbers in lists for number in numbers if float(number)]
    is_list = any(len(numbers) > 1 for numbers in lists) or any("[" in text for text in texts)
    # In 812,5 and 1 012 there is one number, and its parts are unlike intervals.
    n_odd = sum(not 0.25 < value / (1e3 if value > 100 else 1) < 2.5 for value in values)
    n_padded = sum(bool(re.search(r"\d[, ]0\d|^0,\d", text)) for text in texts)
    are_all_pairs = all(re.fullmatch(r"(\d+,\d+)?", text) for text in texts)
    if not is_list or n_padded or are_all_pairs or n_odd > 0.05 * len(values):
        return rows
    even = []
    for row, numbers in zip(rows, lists, strict=True):
        for number in numbers or [""]:
            cells = dict.fromkeys(places, "") | {places[0]: number}
            even.append([cells.get(p, cell) for p, cell in enumerate(row[:width])])
    return even

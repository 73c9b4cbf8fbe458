"""Small tables whose rows hold words, or differ in length, and so are no table of samples."""

from collections.abc import Callable, Sequence
from itertools import islice
from pathlib import Path

from ....core.files import check_whole
from ....recordings.readers.delimited_text import head_of
from ....recordings.tables.cells import DELIMITERS, parse_clock, parse_number, split_row
from ....recordings.tables.lines import table_lines

Row = list[str]

_HEADER_WITHIN = 100
_WIDEST = 100


def headed_rows(path: Path, fits: Callable[[Row], bool]) -> tuple[Row, list[Row]] | None:
    """The first header that fits and has numbers below it, and its rows, which are filled up."""
    head = [(n, line) for n, line in enumerate(head_of(path)[:_HEADER_WITHIN]) if line.strip()]
    for at, (number, line) in enumerate(head):
        for delimiter in DELIMITERS:
            names = split_row(line.lstrip("#% "), delimiter)
            below = (split_row(line, delimiter) for _, line in head[at + 1 : at + 3])
            is_header = 1 < len(names) < _WIDEST and not _has_number(names) and fits(names)
            if is_header and any(map(_has_number, below)):
                rows = _rows(path, number + 1, delimiter)
                return names, [row + [""] * (len(names) - len(row)) for row in rows]
    return None


def plain_rows(path: Path, fits: Callable[[Sequence[Row]], bool]) -> list[Row]:
    """By the first delimiter with which the first rows fit. Empty if there is none."""
    head = head_of(path)
    for delimiter in DELIMITERS:
        if fits([split_row(line, delimiter)[:_WIDEST] for line in head]):
            return _rows(path, 0, delimiter)
    return []


def _has_number(row: Row) -> bool:
    return any(
        parse_number(c, ",") is not None or parse_clock(c) is not None for c in row[:_WIDEST]
    )


def _rows(path: Path, first: int, delimiter: str) -> list[Row]:
    check_whole(path.stat().st_size)
    rows = (split_row(line, delimiter) for line in islice(table_lines(path), first, None))
    return [row for row in rows if any(row)]

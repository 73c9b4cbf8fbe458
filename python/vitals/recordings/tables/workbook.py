"""The rows of an Excel workbook's table, as lines of text."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from ...core.errors import InputError, require
from ...core.files import check_entries, check_unpacked

SUFFIXES = ".xlsx", ".xlsm"

_MOST_ROWS = 2**20  # Excel's.
_ROWS_SEEN = 100
_FEWEST_NUMBERS = 50  # In those. A sheet of settings has fewer.


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in SUFFIXES


def sheet_lines(path: Path) -> Iterator[str]:
    with _sheet(path) as (sheet, _):
        for row in _rows(sheet):
            yield "\t".join(map(_text, row)) + "\n"


def count_sheet_rows(path: Path) -> int:
    with _sheet(path) as (sheet, n_stated):
        return n_stated if n_stated > _ROWS_SEEN else sum(1 for _ in _rows(sheet))


@contextmanager
def _sheet(path: Path) -> Iterator[tuple[Any, int]]:
    """The one with a table of numbers, and the rows that it says it has."""
    with zipfile.ZipFile(path) as archive:
        check_entries(len(archive.filelist))
        check_unpacked(sum(part.file_size for part in archive.filelist), path.stat().st_size)
    openpyxl = require("openpyxl", "reading a workbook")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of styles and such, which it would lose in saving.
        book = openpyxl.load_workbook(path, read_only=True, data_only=True, keep_links=False)
    with closing(book):
        sizes = {sheet: sheet.max_row or 0 for sheet in book.worksheets}
        counts = {sheet: _count_numbers(sheet) for sheet in book.worksheets}
        tables = [sheet for sheet, count in counts.items() if count >= _FEWEST_NUMBERS]
        if tables[1:] and book.active not in tables:
            raise InputError(
                f"both {tables[0].title} and {tables[1].title} hold tables; save it with the "
                "one to read in front"
            )
        chosen = book.active if tables[1:] else max(counts, key=lambda sheet: counts[sheet])
        yield chosen, sizes[chosen]


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # Some programs state them wrongly.
    return islice(sheet.iter_rows(values_only=True), _MOST_ROWS)


def _count_numbers(sheet: Any) -> int:
    rows = islice(_rows(sheet), _ROWS_SEEN)
    return sum(_text(value).lstrip("-")[:1].isdecimal() for row in rows for value in row)


def _text(value: Any) -> str:
    if isinstance(value, timedelta):
        value = value.total_seconds()
    return "" if value is None else " ".join(str(value).split())

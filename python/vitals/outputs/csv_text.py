"""CSV rows in which a spreadsheet finds no formula."""

import csv
import io
import math
import re
from collections.abc import Iterable

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
# Where the list separator is a semicolon or a tab, a spreadsheet starts a cell after those too.
_FORMULA = re.compile(r"""(^|[;\t\r\n])(?=[ "]*[=+\-@\uff1d\uff0b\uff0d\uff20])""")


def text_cell(value: object) -> str:
    """Unknown is empty, a number stays one, and an apostrophe goes before a would-be formula."""
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return ""
    text = str(value)
    if isinstance(value, int | float) or _NUMBER.fullmatch(text):
        return text
    # A file's name need not be UTF-8.
    text = text.replace("\0", " ").encode(errors="backslashreplace").decode()
    return _FORMULA.sub(r"\1'", text)


def csv_line(values: Iterable[object]) -> str:
    """One row with its line end, for a file opened with newline=""."""
    line = io.StringIO()
    csv.writer(line).writerow(map(text_cell, values))
    return line.getvalue().removesuffix("\r\n") + "\n"


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    return "".join(map(csv_line, rows))

"""Reads the text and the numbers of a table, however they were saved."""

import codecs
import csv
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

DELIMITERS = (";", "\t", ",", "|", " ")

_CLOCK = re.compile(
    r"(?:.*?[ T])??(\d\d?):(\d\d)(?::(\d\d))?([.,]\d+)? ?([AP]M)?(?:Z|[+-]\d\d:?\d\d)?", re.I
)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_NOISE = str.maketrans(
    {"\N{MINUS SIGN}": "-"}
    | dict.fromkeys("'\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{RIGHT SINGLE QUOTATION MARK}")
)
_MISSING = {"", "-", "na", "n/a", "#n/a", "null", "none"}


def open_text(path: Path) -> IO[str]:
    with path.open("rb") as file:
        head = file.read(65536)
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif head[:200].count(0) > len(head[:200]) / 3:
        encoding = "utf-16-le" if head[0] else "utf-16-be"
    else:
        try:
            codecs.getincrementaldecoder("utf-8")().decode(head)
            encoding = "utf-8-sig"
        except UnicodeDecodeError:
            encoding = "cp1252"
    return path.open(encoding=encoding, errors="replace")


def split_rows(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    """One row per line, so that a stray quotation mark cannot swallow the rest."""
    for line in lines:
        text = " ".join(line.split()) if delimiter == " " else line
        if '"' in text:
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        else:
            cells = text.split(delimiter)
        yield [cell.strip() for cell in cells]


def decimal_mark(cells: Iterable[str]) -> str:
    """Comma or point, by the cells in which it cannot be a thousands separator."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        marks = re.findall(r"[.,]", cell)
        if not marks or not re.fullmatch(r"[-+\d.,eE]+", cell.translate(_NOISE)):
            continue
        if len(set(marks)) == 2 or not _GROUPED.fullmatch(cell):
            votes[marks[-1]] += 1
    return max(votes, key=lambda mark: votes[mark])


def parse_number(cell: str, decimal: str) -> complex | None:
    """A float or a complex number, or None for text."""
    if decimal == ".":
        try:
            return float(cell)
        except ValueError:
            pass
    text = cell.translate(_NOISE).replace(" ", "")
    thousands = "," if decimal == "." else "."
    if thousands in text and _GROUPED.fullmatch(text):
        text = text.replace(thousands, "")
    if decimal == ",":
        text = text.replace(",", ".")
    try:
        if re.search(r"[\d.][ij]\)?$", text):
            return complex(text.replace("i", "j"))
        return float(text)
    except ValueError:
        return None


def parse_clock(cell: str) -> float | None:
    """Seconds since midnight. The date is ignored, so its order does not matter."""
    match = _CLOCK.fullmatch(cell)
    if not match or not (match[3] or match[4]):
        return None
    fields = [int(field) for field in match.group(1, 2, 3) if field]
    hours, minutes, seconds = [0, *fields][-3:]
    if match[5]:
        hours = hours % 12 + 12 * (match[5].upper() == "PM")
    return 3600 * hours + 60 * minutes + seconds + float((match[4] or "0").replace(",", "."))


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING

"""Reads the text and the numbers of a table, however they were saved."""

import csv
import re
import unicodedata
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from ...core.errors import log
from ...core.files import open_text

DELIMITERS = (";", "\t", ",", "|", " ")
OVER_RANGE = "\N{INFINITY}"  # As PicoScope writes it.

_CLOCK = re.compile(
    r"\[?(?:[^:]*?\d[ T]+)??(\d\d?):(\d\d)(?::(\d\d))?([.,:]\d+)? ?([AP]M)?"
    r"(?:Z|UTC|([+-])(\d\d):?(\d\d)| [\w /.-]{0,10}\d{4})?\]?",
    re.I,
)
_CONTROL = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1a\x1c-\x1f]")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_ROW = re.compile(r"[\s\"+.-]*\d")
_WEAK_VOTE = 1e-6  # Any number of them lose to one of the next strength.
_LONGEST_NUMBER = 100
_OTHER_MARK = {".": ",", ",": "."}
_NOISE = str.maketrans(
    {"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\N{FULLWIDTH FULL STOP}": "."}
    | dict.fromkeys("'\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{RIGHT SINGLE QUOTATION MARK}")
)
_MISSING = {"", "na", "n/a", "null", "none", "#n/a", "#div/0!", "#value!", "#num!", "#ref!"}


def is_text(path: Path) -> bool:
    """Whether it is plain text, or lines with numbers among words of any script."""
    with open_text(path) as file:
        head = file.read(4096)
    if len(_CONTROL.findall(head)) > 0.03 * len(head):
        return False
    is_plain = len(head.encode("ascii", "ignore")) > 0.9 * len(head) and re.search("[\n ,]", head)
    return bool(is_plain or ("\n" in head and re.search("[0-9][0-9.,][0-9]", head)))


def split_row(line: str, delimiter: str) -> list[str]:
    """A line by itself, so that a stray quotation mark cannot swallow the rest."""
    text = " ".join(line.split()) if delimiter == " " else line
    cells = text.split(delimiter)
    if '"' in text:
        with suppress(csv.Error):
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip().strip("'\N{BOM}") for cell in cells]


def without_cut_line(
    lines: Iterable[str], delimiter: str, path: Path | None = None
) -> Iterator[str]:
    """Leaves out an unfinished last line that has fewer last digits than all those before it.

    With a path, that gives a warning.
    """

    def digits(line: str) -> int:
        cell = (line[-_LONGEST_NUMBER:].split() or [""])[-1].rpartition(delimiter)[2]
        return len(re.split("[.,]", cell.lstrip("+-"))[-1])

    before: deque[str] = deque(maxlen=50)
    for line in lines:
        if not line.endswith("\n") and _ROW.match(line):
            rows = [row.rstrip() for row in before if _ROW.match(row)]
            usual = {digits(row) if row[-1].isdigit() else 0 for row in rows}
            if len(rows) > 2 and len(usual) == 1 and digits(line) < usual.pop():
                if path:
                    log.warning("%s is cut short in its last line; reading what is complete", path)
                return
        before.append(line)
        yield line


def decimal_mark(columns: Iterable[Sequence[str]], default: str = ".") -> str:
    """Comma or point, by the cells in which it cannot be a thousands separator."""
    votes = {".": 0.0, ",": 0.0}
    for cells in columns:
        # Beside 987, 1.012 is a thousand and twelve.
        has_hundreds = any(re.fullmatch(r"[-+]?[1-9]\d\d", cell) for cell in cells)
        for cell in cells:
            marks = re.findall(r"[.,]", cell)
            if not marks or not re.fullmatch(r"[-+\d.,eEij()]+", cell.translate(_NOISE)):
                continue
            if len(set(marks)) == 2 or not _GROUPED.fullmatch(cell):
                votes[marks[-1]] += 1
            elif len(marks) > 1 or has_hundreds:
                votes[_OTHER_MARK[marks[0]]] += _WEAK_VOTE
            else:
                votes[marks[0]] += _WEAK_VOTE**2
    return max(votes, key=lambda mark: votes[mark]) if any(votes.values()) else default


def parse_number(cell: str, decimal: str) -> complex | None:
    """A float or a complex number, or None for text."""
    if decimal == ".":
        try:
            return float(cell)
        except ValueError:
            pass
    if len(cell) > _LONGEST_NUMBER:
        return None
    text = unicodedata.normalize("NFKC", cell.translate(_NOISE)).replace(" ", "")
    thousands = _OTHER_MARK[decimal]
    if thousands in text and _GROUPED.fullmatch(text) and not text.endswith(","):
        text = text.replace(thousands, "")
    if decimal == "," and not text.endswith(","):
        text = text.replace(",", ".")
    try:
        if re.search(r"[\d.][ij]\)?$", text):
            return complex(text.replace("i", "j"))
        return float(text)
    except ValueError:
        return None


def parse_clock(cell: str) -> float | None:
    """Seconds since midnight, in UTC if a zone is given. Any date is ignored."""
    match = _CLOCK.fullmatch(cell) if len(cell) <= _LONGEST_NUMBER else None
    if not match or not (match[3] or match[4]):
        return None
    fields = [int(field) for field in match.group(1, 2, 3) if field]
    hours, minutes, seconds = [0, *fields][-3:]
    if match[5]:
        hours = hours % 12 + 12 * (match[5].upper() == "PM")
    if match[6]:
        minutes -= int(match[6] + "1") * (60 * int(match[7]) + int(match[8]))
    return 3600 * hours + 60 * minutes + seconds + float(f"0.{(match[4] or '')[1:]}")


def is_missing(cell: str) -> bool:
    return cell.lower().strip("-") in _MISSING

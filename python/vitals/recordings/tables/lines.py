"""A table's lines, one for each row, whatever kind of file holds them."""

import re
from collections import deque
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

from ...core.files import lines_of, open_text
from .labview import is_labview, labview_lines
from .workbook import count_sheet_rows, is_workbook, sheet_lines

_MOST_NOTE_LINES = 20
_MOST_SIGNALS, _MOST_TITLES = 16, 30  # Of a table that lies on its side.
_SHORTEST_SIGNAL_CHARS = 400
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t|]) ?"(?:[^"]|"")*$')
_CLOSING_QUOTE = re.compile(r'(?:[^"]|"")*"\s*(?:$|[,;\t|])')


def table_lines(path: Path) -> Iterator[str]:
    lines = _stored_lines(path)
    head = _first_lines(lines)
    return _upright(head) if _lies_on_its_side(head) else chain(head, lines)


def count_lines(path: Path) -> int:
    """Of a long text, an estimate from the first megabyte."""
    if _lies_on_its_side(head := _first_lines(_stored_lines(path))):
        return sum(1 for _ in _upright(head))
    if is_workbook(path):
        return count_sheet_rows(path)
    with open_text(path) as file:
        text = file.read(1 << 20)
        is_whole = not file.read(1)
        n_bytes = len(text.encode(file.encoding, "replace"))
    return round(text.count("\n") * (1 if is_whole else path.stat().st_size / n_bytes))


def _stored_lines(path: Path) -> Iterator[str]:
    if is_workbook(path):
        yield from sheet_lines(path)
        return
    with open_text(path) as file:
        first = list(islice(lines_of(file), 1))
        lines = chain(first, lines_of(file))
        yield from labview_lines(lines) if is_labview("".join(first)) else _with_whole_notes(lines)


def _with_whole_notes(lines: Iterator[str]) -> Iterator[str]:
    """Joins the lines of a quoted cell, and keeps their count. A stray quote joins nothing."""
    ahead: deque[str] = deque()
    while line := (ahead.popleft() if ahead else next(lines, "")):
        n_joined = 0
        while line.count('"') % 2 and _OPEN_QUOTE.search(line) and n_joined < _MOST_NOTE_LINES:
            ahead.extend(islice(lines, _MOST_NOTE_LINES - len(ahead)))
            last = next((n for n, later in enumerate(ahead) if '"' in later.replace('""', "")), -1)
            if last < 0 or not _CLOSING_QUOTE.match(ahead[last]):
                break
            line = " ".join([line, *(ahead.popleft() for _ in range(last + 1))])
            line, n_joined = line.replace("\n", "") + "\n", n_joined + last + 1
        yield line
        yield from "\n" * n_joined


def _is_signal(line: str) -> bool:
    end = line[-_SHORTEST_SIGNAL_CHARS:]
    has_words = re.search(r"[^\W\deEijNnAaIf]", end)  # Those of NaN and Inf aside.
    return len(end) == _SHORTEST_SIGNAL_CHARS and not has_words and bool(re.search(r"\d", end))


def _first_lines(lines: Iterator[str]) -> list[str]:
    """All of them, if the table lies on its side."""
    head, n_long = [], 0
    for line in islice(lines, _MOST_SIGNALS + _MOST_TITLES):
        head.append(line)
        if (n_long := n_long + (len(line) >= _SHORTEST_SIGNAL_CHARS)) > _MOST_SIGNALS:
            break
    return head


def _lies_on_its_side(head: list[str]) -> bool:
    """Whether it is a few long rows, such as one of I and one of Q."""
    n_long = sum(len(line) >= _SHORTEST_SIGNAL_CHARS for line in head)
    is_all = n_long <= _MOST_SIGNALS and len(head) < _MOST_SIGNALS + _MOST_TITLES
    return is_all and 0 < n_long == sum(map(_is_signal, head))


def _upright(head: list[str]) -> Iterator[str]:
    yield from (line for line in head if not _is_signal(line))
    for cells in zip(*map(_cells, filter(_is_signal, head)), strict=False):
        yield "\t".join(cells) + "\n"


def _cells(line: str) -> Iterator[str]:
    line = line.lstrip("[ ").rstrip("]; \n")
    spaces = " +" if re.search(r"[\dij)] +[-+(]?[\d.]", line) else ","
    delimiter = next((each for each in ";\t" if each in line), spaces)
    start = 0
    for match in re.finditer(f"{delimiter}|$", line):
        yield line[start : match.start()].strip()
        start = match.end()

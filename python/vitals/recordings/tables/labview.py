"""Turns a LabVIEW Measurement file (.lvm) into a plain table with one column of times.

The file has a header, and then a segment of rows for each write, with or without a header of its
own. Rows have no time, one, or one for each channel, and it may start again in each segment.

lvm_read is not used: it loads the whole file, evaluates its headers, and loads pickles beside it.
"""

import math
from collections.abc import Iterator

from ...core.errors import InputError
from .cells import parse_clock, parse_number

_SIGNATURE = "LabVIEW Measurement"
_SHORTEST_PAUSE_S = 0.25  # A segment's stamp is the computer's, and wavers.
_DAY_S = 86400


def is_labview(first_line: str) -> bool:
    return first_line.startswith(_SIGNATURE)


def labview_lines(lines: Iterator[str]) -> Iterator[str]:
    """A header's lines become blank, so that messages give the file's line numbers."""
    separator, is_special = "\t", False
    tags: dict[str, list[str]] = {}
    places: list[int] = []
    names: list[str] = []
    clock = _Clock()
    for line in lines:
        if line.startswith((_SIGNATURE + ",", "Separator,")):
            separator = ","
        cells = line.rstrip("\n").split(separator)
        tag = cells[0]
        is_special = tag == "***Start_Special***" or (is_special and tag != "***End_Special***")
        if is_special or not any(cells):
            yield "\n"
        elif tag == "X_Value":
            places, step_s = _channels(cells, tags)
            earlier, names = names, [cells[place] for place in places]
            if earlier not in ([], names):
                raise InputError("its segments hold different channels; write I and Q together")
            clock.start_segment(step_s, parse_clock(_at(tags, "Time", places[0])))
            yield "\t".join(["time", *names, "Comment"]) * (not earlier) + "\n"
            x_place = max(p for p in range(places[0]) if cells[p] == "X_Value")
            note_place = cells.index("Comment") if "Comment" in cells else len(cells)
            clock.x0 = _number(_at(tags, "X0", places[0])) or 0.0
        elif names and not tag[:1].isalpha() and not tag.startswith("*"):
            values = [cells[p].replace(",", ".") for p in places if p < len(cells)]
            time_s = clock.tick(_number(cells[x_place]) if x_place < len(cells) else None)
            row = [f"{time_s:.9f}", *values, *cells[note_place:]]
            yield "\t".join(row) + "\n" * line.endswith("\n")
        else:
            tags[tag] = cells
            yield "\n"


def _channels(titles: list[str], tags: dict[str, list[str]]) -> tuple[list[int], float]:
    """The places of the channels that are sampled like the longest, and their step in seconds."""
    places = [p for p, title in enumerate(titles) if title not in ("X_Value", "Comment", "")]
    if not places:
        raise InputError("it names no channel; check that the recorder wrote to it")
    longest = max(places, key=lambda place: _number(_at(tags, "Samples", place)) or 0)
    step = _at(tags, "Delta_X", longest)
    return [p for p in places if _at(tags, "Delta_X", p) == step], _number(step) or 1.0


def _at(tags: dict[str, list[str]], tag: str, place: int) -> str:
    """A header's value stands above its channel, or else is the last one before that."""
    return next(filter(None, reversed(tags.get(tag, [])[1 : place + 1])), "")


def _number(cell: str) -> float | None:
    number = parse_number(cell.replace(",", "."), ".")
    return None if number is None else number.real


class _Clock:
    """Gives each row a time that goes on through the segments."""

    def __init__(self) -> None:
        self.x0 = self._step_s = self._offset_s = self._first_s = 0.0
        self._last_x, self._n_rows = -math.inf, 0
        self._stamp_s: float | None = None
        self._stamped_step_s = 0.0  # From the last row to a new segment's first.

    def start_segment(self, step_s: float, stamp_s: float | None) -> None:
        self._stamped_step_s = step_s
        if stamp_s is not None and self._stamp_s is not None and self._n_rows:
            length_s = self._last_x + self._offset_s - self._first_s
            between_s = (stamp_s - self._stamp_s) % _DAY_S - length_s
            # Single readings have no step of their own, and state 1 s.
            if self._n_rows == 1 or step_s + _SHORTEST_PAUSE_S < between_s < _DAY_S / 2:
                self._stamped_step_s = between_s or step_s
        self._step_s, self._stamp_s, self._n_rows = step_s, stamp_s, 0

    def tick(self, x: float | None) -> float:
        x = self.x0 + self._n_rows * self._step_s if x is None else x
        if self._last_x == -math.inf:
            self._offset_s = -x  # It may count from 1904.
        elif x < self._last_x or (x == self._last_x and not self._n_rows):
            step_s = self._step_s if self._n_rows else self._stamped_step_s
            self._offset_s += self._last_x + step_s - x
        if not self._n_rows:
            self._first_s = x + self._offset_s
        self._last_x, self._n_rows = x, self._n_rows + 1
        return x + self._offset_s

"""Reads a table of scored events."""

import math
import re
from collections.abc import Sequence
from datetime import datetime, time, timedelta
from pathlib import Path

import numpy as np

from ....core.errors import InputError
from ....recordings.dates import from_unix, parse_datetime, unix_unit
from ....recordings.tables.cells import is_missing, parse_clock, parse_number
from ....recordings.tables.columns import words_of
from ....recordings.tables.layout import DAY_NUMBERS
from ....recordings.tables.timebase import SECONDS_PER_UNIT
from ...timeline import RESPIRATORY, UNDATED, Episode, Scoring
from ..channels import Channels
from ..scored_events import SHORTEST_S, kind_of
from .rows import Row, headed_rows, plain_rows

_COLUMNS = {
    "duration": re.compile(r"\b(dur\w*|dauer|length)\b"),
    "end": re.compile(r"\b(end\w*|stop|fin|finish|offset)\b"),
    "start": re.compile(r"\b(start\w*|onset|begin\w*|anfang)\b"),
    "time": re.compile(r"\b(time\w*|zeit|elapsed)\b"),
}
_RANGE = re.compile(r"(.*\d:\d\d(?:[.,]\d+)?) ?- ?(.*\d:\d\d.*)")
_USUAL_LENGTH_S = 3, 300
_DAY_S = 86400
_DAY_ZERO = datetime(1899, 12, 30)


def read_event_table(path: Path) -> Channels | None:
    """None if it is no table of events."""
    if table := headed_rows(path, lambda names: bool(_places(names))):
        names, rows = table
        places = _places(names)
        titles = {role: words_of(names[place]) for role, place in places.items()}
        cells = [{role: row[place] for role, place in places.items()} for row in rows]
        labels = _labels(rows, len(names))
    else:
        rows, titles = plain_rows(path, _are_events), {}
        cells, labels = _by_position(rows), [kind_of(_words_in(row)) for row in rows]
    found = [(kind, row) for kind, row in zip(labels, cells, strict=True) if kind and row]
    if not found:
        return None
    kinds, cells = [kind for kind, _ in found], _with_dates([row for _, row in found])
    starts = [_seconds(row["start"], titles.get("start", [])) for row in cells]
    lengths = [_length(row, start, titles) for row, start in zip(cells, starts, strict=True)]
    pauses = [length for kind, length in zip(kinds, lengths, strict=True) if kind in RESPIRATORY]
    if pauses and not _USUAL_LENGTH_S[0] <= np.median(pauses) <= _USUAL_LENGTH_S[1]:
        raise InputError(
            f"its events last {np.median(pauses):.3g} s; if its times are not in seconds, name "
            "their unit, as in start_ms and duration_ms"
        )
    zero, starts = _zero([row["start"] for row in cells], starts, titles.get("start", []))
    episodes = [Episode(t, t + n, kind) for t, n, kind in zip(starts, lengths, kinds, strict=True)]
    return Channels([], zero, scoring=Scoring(episodes, is_by_clock=zero is not None))


def _places(names: Row) -> dict[str, int]:
    """Of the start, and of the duration or the end. Empty if the header lacks them."""
    places: dict[str, int] = {}
    for place, name in enumerate(names):
        words = " ".join(words_of(name))
        role = next((role for role, pattern in _COLUMNS.items() if pattern.search(words)), None)
        is_other_count = re.search(r"\b(epoch|sample)s?\b", words) or words in (
            "start date",
            "end date",
        )
        if role and not is_other_count:
            places.setdefault(role, place)
    start = places.get("start", places.get("time"))
    role = next((role for role in ("duration", "end") if role in places), None)
    return {"start": start, role: places[role]} if role and start is not None else {}


def _labels(rows: Sequence[Row], width: int) -> list[str]:
    """The kinds, from the column that says the most of them."""
    texts = zip(*([*row[: width - 1], " ".join(row[width - 1 :])] for row in rows), strict=True)
    column = max(texts, key=lambda cells: sum(len(cell) for cell in cells if kind_of(cell)))
    return list(map(kind_of, column))


def _words_in(row: Row) -> str:
    return " ".join(
        cell for cell in row if re.search(r"[^\W\d_]{2}", cell) and not _times_in([cell])
    )


def _times_in(row: Row) -> list[str]:
    """A cell such as 23:10:05-23:10:20 is two."""
    if pair := next(filter(None, (_RANGE.fullmatch(cell[:200]) for cell in row)), None):
        return [pair[1], pair[2]]
    return [cell for cell in row if _value(cell) is not None]


def _are_events(rows: Sequence[Row]) -> bool:
    """With no header that we know: rows of a name and two times. A signal's rows have no names."""
    named = [row for row in rows if kind_of(_words_in(row)) and len(_times_in(row)) == 2]
    if not named or np.mean([bool(_words_in(row)) for row in rows if _times_in(row)]) < 0.8:
        return False
    starts = sorted(_value(_times_in(row)[0]) or 0.0 for row in named)
    return len(starts) < 2 or bool(np.median(np.diff(starts)) > _USUAL_LENGTH_S[0])


def _by_position(rows: Sequence[Row]) -> list[dict[str, str]]:
    """The second time is an end if it is later than the first, nearly always."""
    pairs = [_times_in(row) for row in rows]
    values = np.array([[*map(_value, pair)] for pair in pairs if len(pair) == 2]).reshape(-1, 2)
    is_end = 2 * np.sum(values[:, 1] >= values[:, 0]) > 1.5 * len(values)
    roles = "start", "end" if is_end else "duration"
    return [dict(zip(roles, pair, strict=True)) if len(pair) == 2 else {} for pair in pairs]


def _with_dates(rows: list[dict[str, str]]) -> list[dict[str, str]]:
    """A spreadsheet may have saved them as numbers of days."""
    days = [_value(row["start"]) or 0.0 for row in rows]
    if not DAY_NUMBERS[0] < min(days) < max(days) < min(min(days) + 1, DAY_NUMBERS[1]):
        return rows

    def dated(cell: str) -> str:
        return str(_DAY_ZERO + timedelta(seconds=round(_DAY_S * _seconds(cell, []), 2)))

    return [row | {key: dated(row[key]) for key in row.keys() - {"duration"}} for row in rows]


def _clock(cell: str) -> float | None:
    return parse_clock(re.sub(r"^(\d\d?)\.(\d\d)\.(\d\d)$", r"\1:\2:\3", cell))


def _value(cell: str) -> float | None:
    if (seconds := _clock(cell)) is not None:
        return seconds
    number = parse_number(cell.removesuffix("s"), "," if cell.rfind(",") > cell.rfind(".") else ".")
    return number if isinstance(number, float) and math.isfinite(number) else None


def _seconds(cell: str, title: list[str]) -> float:
    if (value := _value(cell)) is None:
        raise InputError(f"an event has '{cell:.40}' for a time; write seconds, or hh:mm:ss")
    if _clock(cell) is not None:
        return value
    units = [SECONDS_PER_UNIT[word] for word in title if word in SECONDS_PER_UNIT]
    return value * (unix_unit(value) or (units[-1] if units else 1.0))


def _length(row: dict[str, str], start: float, titles: dict[str, list[str]]) -> float:
    role = "end" if "end" in row else "duration"
    if is_missing(cell := row[role]):
        return SHORTEST_S
    if role == "duration":
        whole = f"0:{cell}" if re.fullmatch(r"\d\d:\d\d", cell) else cell
        length = _seconds(whole, titles.get(role, []))
    else:
        length = _seconds(cell, titles.get(role, [])) - start
        length %= _DAY_S if _clock(cell) is not None else math.inf
    if not 0 <= length < _DAY_S:
        raise InputError(f"the event at {row['start']:.40} ends before it starts; correct that")
    return length or SHORTEST_S


def _zero(
    cells: list[str], starts: list[float], title: list[str]
) -> tuple[datetime | None, list[float]]:
    """The midnight before the first event, if they go by a clock; and their starts from then."""
    moments = [
        moment
        for cell, start in zip(cells, starts, strict=True)
        if (moment := parse_datetime(cell) or from_unix(start))
    ]
    if len(moments) == len(cells):
        zero = datetime.combine(min(moments), time(), min(moments).tzinfo)
        return zero, [(moment - zero).total_seconds() for moment in moments]
    if _clock(cells[0]) is None or "elapsed" in title:
        return None, starts
    # They may be in any order, and the night begins after the longest time without one.
    ordered = np.sort(starts)
    first = ordered[np.argmax(np.diff(ordered, prepend=ordered[-1] - _DAY_S))]
    return datetime.combine(UNDATED, time()), [t + _DAY_S * (t < first) for t in starts]

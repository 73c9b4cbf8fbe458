"""Dates and times of day, as files state them."""

import re
from datetime import MAXYEAR, MINYEAR, datetime, timezone

from ..core.errors import InputError, require
from ..core.records import Record

_UNIX_TIMES_S = 1e9, 4e9  # From 2001 to 2096.
# Of anything else, dateutil would guess the day, the order of day and month, or the zone.
_CERTAIN = re.compile(r"\d{4}([-/.]?\d\d){2}[T ]\d\d:[\d:.,]{2,30} ?(Z|[-+][01]\d(:?[0-5]\d)?)?")


def parse_datetime(text: str | None) -> datetime | None:
    """A date with its year first, a time, and perhaps an offset from UTC. Otherwise None."""
    if not _CERTAIN.fullmatch(text := (text or "").strip().upper()):
        return None
    try:
        moment = require("dateutil.parser", "reading dates").parse(text)
    except (ValueError, OverflowError):
        return None
    # At the ends of the calendar, a change of zone would overflow.
    return moment if MINYEAR < moment.year < MAXYEAR else None


def parse_utc(text: str | None) -> datetime | None:
    """For a field that is in UTC unless it says otherwise."""
    moment = parse_datetime(text)
    return moment and moment.replace(tzinfo=moment.tzinfo or timezone.utc)


def parse_start(text: str) -> datetime:
    """What was typed for --start."""
    moment = parse_datetime(text)
    if moment is None or moment.year < 1900:
        raise InputError(
            f"'{text}' is no start time; write it like 2024-03-05T23:10:00 for local time, or "
            "with Z or +01:00 after that"
        )
    return moment


def start_of_run(run: Record) -> datetime | None:
    """In local time, without a zone, if it was given so. Otherwise in UTC."""
    settings = run.get("settings")
    local = settings.get("start_local") if isinstance(settings, dict) else None
    start = parse_utc(run.get("start_utc"))
    return parse_datetime(str(local)) or (start and start.astimezone(timezone.utc))


def utc_text(moment: datetime | None) -> str | None:
    """None for a time without a zone, which could be anywhere's."""
    if moment is None or moment.tzinfo is None:
        return None
    return moment.astimezone(timezone.utc).isoformat().replace("+00:00", "Z")


def from_unix(seconds: float) -> datetime | None:
    """None for a number too small or too large to be a Unix time."""
    is_unix = _UNIX_TIMES_S[0] < seconds < _UNIX_TIMES_S[1]
    return datetime.fromtimestamp(seconds, timezone.utc) if is_unix else None


def unix_unit(stamp: float) -> float | None:
    """Seconds per unit of a Unix time, which its size shows."""
    return next((unit for unit in (1.0, 1e-3, 1e-6, 1e-9) if from_unix(stamp * unit)), None)

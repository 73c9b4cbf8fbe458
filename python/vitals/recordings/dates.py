"""Dates and times of day, as files state them."""

import re
from datetime import MAXYEAR, MINYEAR, datetime, timezone

_UNIX_TIMES_S = 1e9, 4e9  # From 2001 to 2096.


def parse_datetime(text: str | None) -> datetime | None:
    """ISO 8601, in the forms that Python 3.10 cannot read by itself too. Otherwise None."""
    text = (text or "").strip().upper().replace("Z", "+00:00")
    text = re.sub(r"(?<=:\d\d)[.,](\d+)", lambda m: "." + m[1][:6].ljust(6, "0"), text)
    text = re.sub(r"(?<=\d) ?([+-]\d\d)(\d\d)$", r"\1:\2", text)
    text = re.sub(r"^(\d{4})[/.](\d\d)[/.]", r"\1-\2-", text)
    try:
        moment = datetime.fromisoformat(text) if ":" in text else None
    except ValueError:
        return None
    # At the ends of the calendar, a change of zone would overflow.
    return moment if moment and MINYEAR < moment.year < MAXYEAR else None


def parse_utc(text: str | None) -> datetime | None:
    """For a field that is in UTC unless it says otherwise."""
    moment = parse_datetime(text)
    return moment and moment.replace(tzinfo=moment.tzinfo or timezone.utc)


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

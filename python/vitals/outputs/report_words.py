"""How reports write times, shares, settings and the way that a run ended."""

from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from ..core.records import Record
from .report_page import plain, table, tag

_MOST_SETTINGS = 200


def clock(t: float) -> str:
    minutes, seconds = divmod(max(0, int(t)), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def length(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    parts = {"h": minutes // 60, "min": minutes % 60, "s": rest if minutes < 60 else 0}
    return " ".join(f"{n}\u00a0{unit}" for unit, n in parts.items() if n) or "0\u00a0s"


def share(part: float, whole: float) -> str:
    """Only none is 0 %, and only all is 100 %."""
    percent = round(100 * part / whole) if part else 0
    if 0 < part < whole and percent in (0, 100):
        return ">99\u00a0%" if percent else "<1\u00a0%"
    return f"{percent}\u00a0%"


def counted(n: int, one: str, many: str = "") -> str:
    return f"{n} {one if n == 1 else many or one + 's'}"


def alert(text: str) -> Element | None:
    return tag("p.alert", plain(text)) if text else None


def ending_of(error: BaseException | None) -> str:
    """What a reader must know of a run that ended with this exception."""
    if error is None:
        return ""
    if isinstance(error, KeyboardInterrupt | BrokenPipeError):
        return "Incomplete: the run was interrupted. This is what it had measured."
    return f"Incomplete: the run failed ({error}). This is what it had measured."


def start_of(run: Record) -> str:
    start = run.get("start_utc")
    return f", from {plain(start)[:19].replace('T', ' ')} UTC" if start else ""


def settings_section(run: Record) -> Element | None:
    rows = list(_flat("", run.get("settings") or {}))
    if len(rows) > _MOST_SETTINGS:
        rows[_MOST_SETTINGS:] = [("…", f"and {len(rows) - _MOST_SETTINGS} more")]
    if not rows:
        return None
    return tag("section", tag("h2", "Settings"), table(["Setting", "Value"], rows, "words"))


def _flat(name: str, value: Any) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _flat(f"{name}.{key}" if name else key, inner)
    else:
        yield plain(name), plain(_setting(value))


def _setting(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.12g}".replace(",", "\u00a0")
    if isinstance(value, list):
        return ", ".join(map(_setting, value)) or "\u2013"
    return "\u2013" if value is None else str(value)

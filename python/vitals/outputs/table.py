"""Records as a table for people, a line at a time."""

from ..core.records import Record
from .evaluation_table import evaluation_text
from .jsonl import json_line

_RATE_COLUMNS = {
    "breath_rate_bpm": "breaths/min",
    "true_breath_rate_bpm": "(truth)",
    "heart_rate_bpm": "beats/min",
    "true_heart_rate_bpm": "(truth)",
}
_HRV_UNITS = {"MeanNN": "ms", "SDNN": "ms", "RMSSD": "ms", "pNN50": "%", "LF": "ms2", "HF": "ms2"}


class Table:
    def __init__(self) -> None:
        self._has_heading = False

    def lines(self, record: Record) -> str:
        """The text for a record. Single beats and breaths have none."""
        match record.get("type"):
            case "reading":
                return self._reading(record)
            case "hrv":
                known = [name for name in _HRV_UNITS if record[name] is not None]
                measures = (f"{name} {record[name]:.0f} {_HRV_UNITS[name]}" for name in known)
                return f"{'':8}HRV: {', '.join(measures)}\n"
            case "marker":
                return f"{record['t']:6.1f}  marker: {record['label']}\n"
            case "check":
                advice = f"{'':27}-> {record['advice']}\n" if record["advice"] else ""
                return f"{record['status']:<10}{record['name']:<17}{record['detail']}\n{advice}"
            case "rate":
                return f"{record['t']:6.0f}  {_number(record['rate_bpm']):>6} per minute\n"
            case "evaluation":
                return evaluation_text(record)
            case "run" | "beat" | "breath":
                return ""
        return json_line(record)

    def _reading(self, record: Record) -> str:
        columns = {key: title for key, title in _RATE_COLUMNS.items() if key in record}
        rates = [_number(record[key]).rjust(len(title)) for key, title in columns.items()]
        text = _row(record["t"], record["state"].replace("_", " "), rates, record["reason"] or "")
        if not self._has_heading:
            self._has_heading = True
            return _row("t/s", "state", list(columns.values()), "why a rate is missing") + text
        return text


def _row(t: object, state: str, rates: list[str], reason: str) -> str:
    return f"{t:>6}  {state:<11}  {'  '.join(rates)}  {reason}".rstrip() + "\n"


def _number(value: float | None) -> str:
    return "-" if value is None else f"{value:.1f}"

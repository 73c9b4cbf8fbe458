"""Records as a table for people, a line at a time."""

from ..core.findings import Cause
from ..core.records import Record
from .calibration_text import calibration_text
from .evaluation_table import evaluation_text
from .gait_table import gait_heading, gait_row
from .jsonl import json_line

_RATE_COLUMNS = {
    "breath_rate_bpm": "breaths/min",
    "true_breath_rate_bpm": "(truth)",
    "heart_rate_bpm": "beats/min",
    "true_heart_rate_bpm": "(truth)",
}
_RANGE, _ANGLE = ("range_m", "range/m", 2), ("angle_deg", "angle/deg", 0)
_MEASURES = {
    "ratio": ("ratio", 3),
    "spo2_pct": ("SpO2/%", 0),
    "transit_ms": ("transit/ms", 1),
    "systolic_mmhg": ("sys/mmHg", 0),
    "diastolic_mmhg": ("dia/mmHg", 0),
}
_EXPERIMENTAL = "Experimental: SpO2 or pressure rests on published constants, and no calibration.\n"
_HRV_UNITS = {"MeanNN": "ms", "SDNN": "ms", "RMSSD": "ms", "pNN50": "%", "LF": "ms2", "HF": "ms2"}


class Table:
    def __init__(self, explains: bool = False) -> None:
        self._explains = explains
        self._has_heading = False
        self._place: tuple[str, str, int] | None = None  # If several people can be seen.
        self._measures: list[str] = []  # A camera's.

    def lines(self, record: Record) -> str:
        """The text for a record. Single beats and breaths, and arrays, have none."""
        match record.get("type"):
            case "reading":
                return self._reading(record) + (_findings(record) if self._explains else "")
            case "hrv":
                known = [name for name in _HRV_UNITS if record[name] is not None]
                measures = (f"{name} {record[name]:.0f} {_HRV_UNITS[name]}" for name in known)
                whose = f" of subject {record['subject']}" if self._place else ""
                return f"{'':8}HRV{whose}: {', '.join(measures)}\n"
            case "marker":
                return f"{record['t']:6.1f}  marker: {record['label']}\n"
            case "check":
                advice = f"{'':27}-> {record['advice']}\n" if record["advice"] else ""
                return f"{record['status']:<10}{record['name']:<17}{record['detail']}\n{advice}"
            case "rate":
                return f"{record['t']:6.0f}  {_number(record['rate_bpm']):>6} per minute\n"
            case "evaluation":
                return evaluation_text(record)
            case "echo":
                row = f"{record['range_m']:8.3f}  {record['level_db']:8.1f}\n"
                return self._heading(f"{'range/m':>8}  {'level/dB':>8}\n") + row
            case "range_calibration" | "array_calibration" | "imbalance":
                return calibration_text(record)
            case "spo2_calibration" | "pressure_calibration":
                return calibration_text(record)
            case "walk" | "stand":
                return self._heading(gait_heading()) + gait_row(record)
            case "count":
                return f"{record['t']:6.0f}  count: {_number(record['count'], 0)}\n"
            case "directions":
                angles = ", ".join(map(_number, record["angles_deg"] or [None]))
                return f"{record['t']:6.0f}  angles/deg: {angles}\n"
            case "run":
                settings = record.get("settings") or {}
                self._place = _ANGLE if "n_antennas" in settings else None
                if settings.get("waveform") in ("sfcw", "profiles"):
                    self._place = _RANGE
                self._measures = [key for key in _MEASURES if key in settings.get("measures", ())]
                return ""
            case "beat" | "breath" | "tracks" | "components" | "waveform" | "aim":
                return ""
        return json_line(record)

    def _reading(self, record: Record) -> str:
        columns = {key: title for key, title in _RATE_COLUMNS.items() if key in record}
        rates = [_number(record[key]).rjust(len(title)) for key, title in columns.items()]
        titles = list(columns.values())
        if self._place:
            key, title, digits = self._place
            subject = "-" if record["subject"] is None else record["subject"]
            rates = [f"{subject:>7}", _number(record[key], digits).rjust(len(title)), *rates]
            titles = ["subject", title, *titles]
        for key in self._measures:
            title, digits = _MEASURES[key]
            rates.append(_number(record.get(key), digits).rjust(len(title)))
            titles.append(title)
        note = _EXPERIMENTAL if record.get("experimental") else ""
        text = _row(record["t"], record["state"].replace("_", " "), rates, record["reason"] or "")
        return self._heading(note + _row("t/s", "state", titles, "why a rate is missing")) + text

    def _heading(self, text: str) -> str:
        """It is shown once."""
        is_shown, self._has_heading = self._has_heading, True
        return "" if is_shown else text


def _findings(reading: Record) -> str:
    lines = []
    fields = (reading[f"reason_{name}"] for name in ("codes", "values", "limits"))
    for code, value, limit in zip(*fields, strict=True):
        rule = Cause[code.upper()].value
        measured = "" if value is None else f"{rule.measure} {value:g}, limit {limit:g}. "
        lines.append(f"{'':8}{code}: {measured}{rule.remedy}\n")
    return "".join(lines)


def _row(t: object, state: str, rates: list[str], reason: str) -> str:
    return f"{t:>6}  {state:<11}  {'  '.join(rates)}  {reason}".rstrip() + "\n"


def _number(value: float | None, digits: int = 1) -> str:
    return "-" if value is None else f"{round(value, digits) + 0.0:.{digits}f}"

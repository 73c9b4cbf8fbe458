"""Records as a table for people, a line at a time."""

from ...core.findings import Cause
from ...core.records import Record
from ...core.text.terminal import escaped
from ..files.jsonl import json_line
from .evaluation_table import evaluation_text

# Each field's title in two lines, and its format.
_COLUMNS = {
    "subject": ("", "subject", "d"),
    "start": ("start", "s", ".1f"),
    "end": ("end", "s", ".1f"),
    "speed_m_s": ("speed", "m/s", "+.2f"),
    "cadence_steps_min": ("cadence", "steps/min", ".1f"),
    "step_length_m": ("step", "m", ".2f"),
    "stride_length_m": ("stride", "m", ".2f"),
    "step_time_cv_pct": ("step time", "CV %", ".1f"),
    "symmetry": ("", "symmetry", ".2f"),
    "peak_foot_speed_m_s": ("foot", "m/s", ".1f"),
}

# The term in each line, the raw measure and its unit, and the name and the unit of each field.
_CAMERA_KINDS = {
    "spo2_calibration": ("ratio", "ratios", "", {"spo2_pct": ("SpO2", "%")}),
    "pressure_calibration": (
        "ln(transit/ms)",
        "transit times",
        " ms",
        {"systolic_mmhg": ("systolic", "mmHg"), "diastolic_mmhg": ("diastolic", "mmHg")},
    ),
}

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
_ESTIMATE_COLUMNS = {
    "rate_bpm": ("per minute", 1),
    "snr_db": ("SNR/dB", 1),
    "margin_db": ("margin/dB", 1),
    "periodicity": ("periodicity", 2),
    "purity": ("purity", 2),
}
_EXPERIMENTAL = "Experimental: SpO2 or pressure rests on published constants, and no calibration.\n"
_HRV_UNITS = {"MeanNN": "ms", "SDNN": "ms", "RMSSD": "ms", "pNN50": "%", "LF": "ms2", "HF": "ms2"}


def gait_heading() -> str:
    top, bottom, _ = map(list, zip(*_COLUMNS.values(), strict=True))
    return _gait_row("", top, "") + _gait_row("", bottom, "notes")


def gait_row(record: Record) -> str:
    cells = [
        "-" if record.get(key) is None else format(record[key], style)
        for key, (_, _, style) in _COLUMNS.items()
    ]
    notes = [record.get("reason")]
    if record.get("range_m") is not None:
        notes.insert(0, f"at {record['range_m']:.1f} m")
    if record.get("start_range_m") is not None:
        notes.insert(0, f"{record['start_range_m']:.1f} to {record['end_range_m']:.1f} m")
    return _gait_row(record["type"], cells, "; ".join(filter(None, notes)))


def _gait_row(kind: str, cells: list[str], notes: str) -> str:
    widths = (max(5, len(top), len(bottom)) for top, bottom, _ in _COLUMNS.values())
    padded = (cell.rjust(width) for cell, width in zip(cells, widths, strict=True))
    return f"{kind:<5} {'  '.join(padded)}  {notes}".rstrip() + "\n"


def calibration_text(record: Record) -> str:
    """What `calibrate` measured, as text for people."""
    if record["type"] == "imbalance":
        return _imbalance_text(record)
    if record["type"] in _CAMERA_KINDS:
        return _camera_text(record)
    if record["type"] == "array_calibration":
        found = f"gain {record['gain_db']:+.2f} dB, phase {record['phase_deg']:+.1f} deg"
    else:
        found = (
            f"delay {record['delay_ns']:.3f} ns ({record['offset_m']:.3f} m of range), "
            f"ripple {record['ripple_db']:.1f} dB"
        )
    return f"channel {record['channel']}: {found}, signal to noise {record['snr_db']:.0f} dB\n"


def _imbalance_text(record: Record) -> str:
    first, second = record["best_phases_deg"]
    text = (
        f"gain {record['gain']:.4f} +- {record['gain_error']:.4f}, "
        f"phase {record['phase_deg']:.2f} +- {record['phase_error_deg']:.2f} deg, "
        f"from {record['arc_share']:.0%} of a turn"
    )
    if record["arc_phase_deg"] is not None:
        text += f" around {record['arc_phase_deg']:.0f} deg"
    if record["offset_i"] is not None:
        text += f"\nDC offset: I {record['offset_i']:.4g}, Q {record['offset_q']:.4g}"
    return (
        f"{text}\nwithout correction, a short movement is measured best around {first:.0f} or "
        f"{second:.0f} deg, or 180 deg on\n"
    )


def _camera_text(record: Record) -> str:
    term, raws, raw_unit, fields = _CAMERA_KINDS[record["type"]]
    text = "".join(
        f"{name} = {line['intercept']:.1f} {'-' if line['slope'] < 0 else '+'} "
        f"{abs(line['slope']):.1f} {term}, with an error of {line['error']:.1f} {unit}\n"
        for field, (name, unit) in fields.items()
        if (line := record[field])
    )
    low, high = record["span"]
    return (
        f"{text}from {record['n_points']} points with {raws} of {low:.3g} to {high:.3g}{raw_unit}, "
        f"in the colours {record['colours']}\n"
    )


class Table:
    def __init__(self, explains: bool = False) -> None:
        self._explains = explains
        self._has_heading = False
        self._place: tuple[str, str, int] | None = None  # If several people can be seen.
        self._measures: list[str] = []  # A camera's.

    def lines(self, record: Record) -> str:
        """The text for a record. Single beats and breaths, and arrays, have none."""
        original, record = record, escaped(record)
        match record.get("type"):
            case "reading":
                return self._reading(record) + (_findings(record) if self._explains else "")
            case "hrv":
                known = [name for name in _HRV_UNITS if record[name] is not None]
                measures = [f"{name} {record[name]:.0f} {_HRV_UNITS[name]}" for name in known]
                measures += [f"LF/HF {record['lf_hf']:.2f}"] if record.get("lf_hf") else []
                return f"{'':8}HRV{self._whose(record)}: {', '.join(measures)}\n"
            case "event":
                span = f"{record['start']:.1f} to {record['end']:.1f} s"
                return f"{'':8}{record['kind']}{self._whose(record)}: {span}\n"
            case "marker":
                return f"{record['t']:6.1f}  marker: {record['label']}\n"
            case "check":
                advice = f"{'':27}-> {record['advice']}\n" if record["advice"] else ""
                return f"{record['status']:<10}{record['name']:<17}{record['detail']}\n{advice}"
            case "rate":
                return self._rate(record)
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
                if settings.get("waveform") in ("sfcw", "fmcw", "profiles"):
                    self._place = _RANGE
                self._measures = [key for key in _MEASURES if key in settings.get("measures", ())]
                return ""
            case "beat" | "breath" | "tracks" | "components" | "waveform" | "aim":
                return ""
        return json_line(original)

    def _whose(self, record: Record) -> str:
        subject = record["subject"]
        return f" of subject {subject}" if self._place and subject is not None else ""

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

    def _rate(self, record: Record) -> str:
        """Of a rate estimator, with what its rate should be judged by."""
        columns = {key: column for key, column in _ESTIMATE_COLUMNS.items() if key in record}
        cells = [f"{_number(record[key], n):>{len(title)}}" for key, (title, n) in columns.items()]
        heading = _row("t/s", "of", [title for title, _ in columns.values()], "")
        return self._heading(heading) + _row(
            f"{record['t']:g}", record.get("target", "line"), cells, ""
        )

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

"""Walks and stands as rows of a table."""

from ..core.records import Record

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


def gait_heading() -> str:
    top, bottom, _ = map(list, zip(*_COLUMNS.values(), strict=True))
    return _row("", top, "") + _row("", bottom, "notes")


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
    return _row(record["type"], cells, "; ".join(filter(None, notes)))


def _row(kind: str, cells: list[str], notes: str) -> str:
    widths = (max(5, len(top), len(bottom)) for top, bottom, _ in _COLUMNS.values())
    padded = (cell.rjust(width) for cell, width in zip(cells, widths, strict=True))
    return f"{kind:<5} {'  '.join(padded)}  {notes}".rstrip() + "\n"

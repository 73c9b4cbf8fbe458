"""The records that every output shares; docs/records.md defines their fields."""

from collections.abc import Iterable
from typing import Any, Literal

from .imbalance import Imbalance
from .text.passwords import settings_without_passwords, without_passwords
from .version import __version__

Record = dict[str, Any]
State = Literal["starting", "absent", "moving", "still", "breath_hold", "fault"]
EventKind = Literal["apnoea", "hypopnoea", "movement", "absence"]

FORMAT_VERSION = 1
TRUTH_VERSION = 1  # Of the simulator's truth files.
FIRST_SUBJECT = 0  # Everyone's number, until a registry gives them their own.


def run_record(settings: dict[str, Any], start_utc: str | None) -> Record:
    return {
        "type": "run",
        "version": __version__,
        "format": FORMAT_VERSION,
        "settings": settings_without_passwords(settings),
        "start_utc": start_utc,
    }


def reading_record(
    t: int,
    subject: int | None,
    state: State,
    breath_rate_bpm: float | None = None,
    heart_rate_bpm: float | None = None,
    heart_confidence: float | None = None,
    reason: str | None = None,
) -> Record:
    return {
        "type": "reading",
        "t": t,
        "subject": subject,
        "state": state,
        "breath_rate_bpm": rounded(breath_rate_bpm, 2),
        "heart_rate_bpm": rounded(heart_rate_bpm, 2),
        "heart_confidence": rounded(heart_confidence, 3),
        "range_m": None,
        "angle_deg": None,
        "reason": reason,
        "reason_codes": [],
        "reason_values": [],
        "reason_limits": [],
    }


def event_record(kind: Literal["beat", "breath"], t: float, subject: int) -> Record:
    return {"type": kind, "t": rounded(t, 4), "subject": subject}


def beat_record(t: float, subject: int, interval_ms: float | None, normal: bool) -> Record:
    fields = {"interval_ms": rounded(interval_ms, 1), "normal": normal}
    return event_record("beat", t, subject) | fields


def breath_record(
    t: float,
    subject: int,
    depth: float | None = None,
    unit: str | None = None,
    inhale_s: float | None = None,
    exhale_s: float | None = None,
) -> Record:
    return event_record("breath", t, subject) | {
        "depth": None if depth is None else significant([depth], 3)[0],
        "unit": unit,
        "inhale_s": rounded(inhale_s, 2),
        "exhale_s": rounded(exhale_s, 2),
    }


def episode_record(kind: EventKind, subject: int | None, start: float, end: float) -> Record:
    times = {"start": rounded(start, 1), "end": rounded(end, 1)}
    return {"type": "event", "subject": subject, "kind": kind, **times}


def waveform_record(
    t: float,
    subject: int,
    rate_hz: float,
    unit: str,
    displacement: Iterable[float],
    breath: Iterable[float] | None,
    heart: Iterable[float],
) -> Record:
    return {
        "type": "waveform",
        "t": rounded(t, 4),
        "subject": subject,
        "rate_hz": rate_hz,
        "unit": unit,
        "displacement": significant(displacement),
        "breath": None if breath is None else significant(breath),
        "heart": significant(heart),
    }


def significant(values: Iterable[float], digits: int = 5) -> list[float]:
    return [float(f"{value:.{digits}g}") for value in values]


def marker_record(t: float, label: str) -> Record:
    return {"type": "marker", "t": rounded(t, 4), "label": label}


def echo_record(range_m: float, level_db: float) -> Record:
    return {"type": "echo", "range_m": rounded(range_m, 4), "level_db": rounded(level_db, 2)}


def range_calibration_record(
    channel: int, delay_s: float, offset_m: float, ripple_db: float, snr_db: float
) -> Record:
    return {
        "type": "range_calibration",
        "channel": channel,
        "delay_ns": rounded(1e9 * delay_s, 4),
        "offset_m": rounded(offset_m, 4),
        "ripple_db": rounded(ripple_db, 2),
        "snr_db": rounded(snr_db, 1),
    }


def array_calibration_record(
    channel: int, gain_db: float, phase_deg: float, snr_db: float
) -> Record:
    return {
        "type": "array_calibration",
        "channel": channel,
        "gain_db": rounded(gain_db, 2),
        "phase_deg": rounded(phase_deg, 1),
        "snr_db": rounded(snr_db, 1),
    }


def imbalance_record(
    imbalance: Imbalance,
    gain_error: float,
    phase_error_deg: float,
    arc_share: float,
    arc_phase_deg: float | None,
    offset: complex | None,
) -> Record:
    return {
        "type": "imbalance",
        "gain": rounded(imbalance.gain, 4),
        "phase_deg": rounded(imbalance.phase_deg, 2),
        "gain_error": rounded(gain_error, 4),
        "phase_error_deg": rounded(phase_error_deg, 2),
        "arc_share": rounded(arc_share, 2),
        "arc_phase_deg": rounded(arc_phase_deg, 0),
        "best_phases_deg": [rounded(x, 0) for x in imbalance.best_phases_deg],
        "offset_i": None if offset is None else offset.real,
        "offset_q": None if offset is None else offset.imag,
    }


def check_record(name: str, status: str, detail: str, advice: str | None = None) -> Record:
    detail, advice = without_passwords(detail), advice and without_passwords(advice)
    return {"type": "check", "name": name, "status": status, "detail": detail, "advice": advice}


def hrv_record(t: int, subject: int, measures: dict[str, float | None]) -> Record:
    fields = {name: rounded(value, 2) for name, value in measures.items()}
    return {"type": "hrv", "t": t, "subject": subject, **fields}


def rounded(value: float | None, digits: int) -> float | None:
    return None if value is None else round(float(value), digits) + 0.0  # Never -0.0.

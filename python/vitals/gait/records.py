"""The records of walks and stands."""

import math

import numpy as np

from ..core.arrays import Real
from ..core.records import Record, rounded
from .geometry import ground_speed_m_s, is_folded
from .limbs.components import Components
from .radar import Radar
from .walk import BEHIND_M_S, PARTS, Stand, Steps, Tracks, Walk, can_unwrap, foot_speed_m_s

_FASTEST_WALK_M_S = 2.5
_FEWEST_INTERVALS = 6  # For variability and symmetry.
_CADENCE_ERROR, _SYMMETRY_ERROR = 3.0, 0.02  # The largest standard errors.

_DIGITS = {
    "speed_m_s": 3,
    "cadence_steps_min": 1,
    "step_length_m": 3,
    "stride_length_m": 3,
    "step_time_cv_pct": 1,
    "symmetry": 3,
    "peak_foot_speed_m_s": 2,
    "start_range_m": 2,
    "end_range_m": 2,
}

FIELDS = {
    "tracks": [f"{part}_m_s" for part in PARTS],
    "components": ["velocity_m_s", "range_m", "level_db"],
}


def walk_record(walk: Walk, steps: Steps | None, tracks: Tracks, radar: Radar) -> Record:
    speed_m_s = float(np.mean(walk.torso_m_s))
    values: dict[str, float | None] = dict.fromkeys(_DIGITS)
    reasons = []
    has_range = walk.range_m is not None and not is_folded(walk, radar)
    if not can_unwrap(radar) and radar.span_m_s - abs(speed_m_s) < _FASTEST_WALK_M_S:
        reasons.append("at this rate a walk the other way looks the same")
        steps = None
    elif walk.is_blend:
        reasons.append("this seems to be more than one person")
        steps = None
    else:
        values |= {"speed_m_s": speed_m_s, "peak_foot_speed_m_s": tracks.peak_foot_speed_m_s}
        if steps is None:
            reasons.append("no clear rhythm of steps")
        else:
            for measured, reason in _pace(walk, steps, has_range), _regularity(steps):
                values |= measured
                reasons += [reason] if reason else []
        if tracks.peak_foot_speed_m_s is None:
            reasons.append("the feet cannot be followed")
    if walk.range_m is None:
        reasons.append("CW gives no range")
    elif not has_range:
        reasons.append("the echo seems to come from beyond the unambiguous range")
    else:
        values |= {"start_range_m": walk.range_m[0], "end_range_m": walk.range_m[-1]}
    times = None if steps is None else [rounded(t, 3) for t in steps.swing_times[steps.is_seen]]
    return {
        "type": "walk",
        "subject": int(walk.subject),
        "start": rounded(walk.t[0], 2),
        "end": rounded(walk.t[-1], 2),
        **{name: rounded(value, _DIGITS[name]) for name, value in values.items()},
        "step_times": times,
        "reason": "; ".join(reasons) or None,
        "warning": _rate_warning(walk, radar, values["speed_m_s"] is not None),
    }


def stand_record(stand: Stand) -> Record:
    return {
        "type": "stand",
        "subject": int(stand.subject),
        "start": rounded(stand.start, 2),
        "end": rounded(stand.end, 2),
        "range_m": rounded(stand.range_m, 2),
    }


def _pace(walk: Walk, steps: Steps, has_range: bool) -> tuple[dict[str, float], str | None]:
    """Over whole strides, so that a limp does not bias it."""
    seen = np.flatnonzero(steps.is_seen)
    first, last = max(
        ((a, b) for a in seen[:3] for b in seen[-3:] if b > a),
        key=lambda ends: ((ends[1] - ends[0]) % 2 == 0, ends[1] - ends[0]),
    )
    start, end = steps.swing_times[[first, last]]
    step_s = (end - start) / (last - first)
    if 60 / step_s * math.sqrt(2) * steps.error_s / (end - start) > _CADENCE_ERROR:
        return {}, "the steps are timed too roughly for a cadence"
    values = {"cadence_steps_min": 60 / step_s}
    if (speed_m_s := ground_speed_m_s(walk, steps.swing_times, has_range)) is None:
        return values, "a step length needs three steady steps straight to or from the radar"
    length_m = speed_m_s * step_s
    return values | {"step_length_m": length_m, "stride_length_m": 2 * length_m}, None


def _regularity(steps: Steps) -> tuple[dict[str, float], str | None]:
    """Variability is about each side's own mean. Symmetry is the shorter mean over the longer."""
    is_timed = steps.is_seen[1:] & steps.is_seen[:-1]
    intervals = np.diff(steps.swing_times)
    sides: list[Real] = [intervals[side::2][is_timed[side::2]] for side in (0, 1)]
    if min(map(len, sides)) < _FEWEST_INTERVALS // 2:
        return {}, "too few steps for variability and symmetry"
    count, means = int(is_timed.sum()), [float(side.mean()) for side in sides]
    variance = sum(len(side) * side.var() for side in sides) / (count - 2)
    noise, step_s = 2 * steps.error_s**2, sum(means) / 2
    values = {}
    if variance > 2 * noise:
        values["step_time_cv_pct"] = 100 * math.sqrt(variance - noise) / step_s
    if 4 * steps.error_s / math.sqrt(count) < _SYMMETRY_ERROR * step_s:
        values["symmetry"] = min(means) / max(means)
    return values, None if len(values) == 2 else "timing noise hides how the steps differ"


def _rate_warning(walk: Walk, radar: Radar, is_speed_known: bool) -> str | None:
    fastest = np.percentile(np.abs(walk.torso_m_s), 60) if is_speed_known else _FASTEST_WALK_M_S
    needed_hz = 2 * (float(foot_speed_m_s(fastest)) + BEHIND_M_S) / radar.wavelength_m
    if radar.frame_rate_hz >= needed_hz:
        return None
    unit = "sweeps" if radar.has_range else "samples"
    return (
        f"{radar.frame_rate_hz:g} {unit} a second is too few for the feet; "
        f"use at least {10 * math.ceil(needed_hz / 10)}"
    )


def tracks_record(walk: Walk, tracks: Tracks) -> Record:
    return _record("tracks", walk, tracks.t, tracks.velocities_m_s.T)


def components_record(walk: Walk, found: Components) -> Record:
    columns = np.array([found.velocity_m_s, found.range_m, found.level_db.round(1)])
    return _record("components", walk, found.t, columns)


def _record(kind: str, walk: Walk, t: Real, columns: Real) -> Record:
    fields = {name: _listed(x, 3) for name, x in zip(FIELDS[kind], columns, strict=True)}
    return {"type": kind, "subject": int(walk.subject), "times": _listed(t, 4), **fields}


def _listed(values: Real, digits: int) -> list[float | None]:
    rounded = np.round(values.astype(float), digits) + 0.0
    return [value if math.isfinite(value) else None for value in rounded.tolist()]

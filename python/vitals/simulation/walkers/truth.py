"""What is true of a walker's limbs and steps."""

from typing import Any

import numpy as np
from scipy.signal import find_peaks

from ...core.arrays import Real
from ...dsp.windows import vertex
from ..scenes import Span
from .skeleton import SEGMENTS, SIDES, Motion, Passage, centres_of, joint

_INSTANT_S = 1e-4
_RATE_HZ = 200
_PIECE = 4096  # Times at once, to bound the memory.
_SHORTEST_STRIDE_S = 0.5


def radial_velocities(motion: Motion, antenna: Real, t: Real) -> dict[str, Real]:
    before, after = (
        {name: np.linalg.norm(at - antenna, axis=-1) for name, at in _parts(motion, t + dt).items()}
        for dt in (-_INSTANT_S, _INSTANT_S)
    )
    velocities = {name: (before[name] - after[name]) / (2 * _INSTANT_S) for name in before}
    return velocities | {"range_m": (before["torso"] + after["torso"]) / 2}


def walks_truth(motion: Motion, antenna: Real, present: Span) -> list[dict[str, Any]]:
    """The walks, cut to the time for which the person is there."""
    return [
        _walk(motion, antenna, passage, seen)
        for passage in motion.passages
        for seen in [(max(passage.start, present[0]), min(passage.end, present[1]))]
        if seen[1] - seen[0] > 0.1
    ]


def peak_times(t: Real, values: Real, lowest: float) -> list[float]:
    """Of something that peaks once a stride, to a fraction of the even times' spacing."""
    dt = t[1] - t[0]
    peaks = find_peaks(values, height=lowest, distance=max(1, _SHORTEST_STRIDE_S / dt))[0]
    return [float(t[0] + dt * vertex(values, peak)) for peak in peaks]


def _parts(motion: Motion, t: Real) -> dict[str, Real]:
    pieces = np.array_split(t, 1 + len(t) // _PIECE)
    joints = np.concatenate([motion.joints(piece) for piece in pieces])
    centres = centres_of(joints)
    names = "torso", *(f"{part}_{side}" for part in ("knee", "foot", "hand") for side in SIDES)
    return {
        name: centres[:, SEGMENTS.index(name)] if name in SEGMENTS else joint(joints, name)
        for name in names
    }


def _walk(motion: Motion, antenna: Real, passage: Passage, seen: Span) -> dict[str, Any]:
    t = np.linspace(*seen, round(_RATE_HZ * (seen[1] - seen[0])) + 1)
    parts, radial = _parts(motion, t), radial_velocities(motion, antenna, t)
    is_steady = (t >= passage.steady[0]) & (t <= passage.steady[1])
    strikes = passage.heel_strikes
    strikes = strikes[(strikes >= seen[0] - 1e-9) & (strikes <= seen[1])]
    strides = strikes[: len(strikes) - 1 + len(strikes) % 2]  # Whole ones, so that limps cancel.
    step_s = _mean(np.diff(strides if len(strides) > 1 else strikes))
    ahead = parts["torso"][-1, :2] - parts["torso"][0, :2]
    ahead /= max(np.linalg.norm(ahead), 1e-9)
    pace_m_s = _mean(np.gradient(parts["torso"][:, :2] @ ahead, t)[is_steady])

    swings, peaks_m_s = [], []
    for foot in "foot_left", "foot_right":
        speed = np.gradient(parts[foot][:, :2] @ ahead, t)
        for time in peak_times(t, speed, 0.5 * speed.max()):
            swings.append((round(time, 4), foot.removeprefix("foot_")))
            if passage.steady[0] <= time <= passage.steady[1]:
                peaks_m_s.append(abs(np.interp(time, t, radial[foot])))
    return {
        "start": round(seen[0], 4),
        "end": round(seen[1], 4),
        "ranges_m": [round(float(x), 4) for x in radial["range_m"][[0, -1]]],
        "speed_m_s": _number(_mean(radial["torso"])),
        "steady": [round(float(x), 4) for x in np.clip(passage.steady, *seen)],
        "steady_speed_m_s": _number(_mean(radial["torso"][is_steady])),
        "cadence_steps_min": _number(60 / step_s),
        "heel_strikes": [round(float(x), 4) + 0.0 for x in strikes],
        "mid_swings": [time for time, _ in sorted(swings)],
        "swinging_feet": [side for _, side in sorted(swings)],
        "step_length_m": _number(pace_m_s * step_s),
        "peak_foot_speed_m_s": _number(_mean(np.array(peaks_m_s))),
    }


def _mean(values: Real) -> float:
    return float(values.mean()) if len(values) else np.nan


def _number(value: float) -> float | None:
    return None if np.isnan(value) else round(value, 4)

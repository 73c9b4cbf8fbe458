"""Where a walk lies, as far as one line of sight can tell."""

import numpy as np
from scipy.integrate import cumulative_trapezoid

from ..core.arrays import Real
from ..core.signal import unambiguous_range_m
from .radar import Radar
from .walk import Walk

_NEAREST_M = np.geomspace(0.5, 12, 40)  # In a room.
_LEAST_COSINE = 0.93  # Fades alone can make a speed fall as if this were 0.95.
# An echo grows as the fourth power of nearness, or as the second from a body that fills the beam.
_EXPONENT, _LEAST_EXPONENT = 4, 1.8
_TELLING = 1.5  # A ratio of ranges whose effect on the echo is more than a fade's.


def is_folded(walk: Walk, radar: Radar) -> bool:
    """Whether the echo changes too little for its ranges, as a far one that folds does."""
    if walk.range_m is None or walk.log_power is None:
        return False
    if not radar.may_fold or unambiguous_range_m(radar.freqs_hz) > 2 * _NEAREST_M[-1]:
        return False
    nearness = -np.log(np.maximum(walk.range_m, _NEAREST_M[0]))
    is_telling = np.ptp(nearness) > np.log(_TELLING)
    return bool(is_telling and np.polyfit(nearness, walk.log_power, 1)[0] < _LEAST_EXPONENT)


def ground_speed_m_s(walk: Walk, swing_times: Real, has_range: bool) -> float | None:
    """The speed in those strides that go along the line of sight; None if none does.

    A straight walk at the speed v that passes the radar at the distance d shows the speed u at the
    range R, where u^2 = v^2 (1 - d^2 / R^2). Someone who slows as they near looks the same, so
    only a small angle is corrected, and only by half.
    """
    path_m = cumulative_trapezoid(np.abs(walk.torso_m_s), walk.t, initial=0)
    beyond_m = path_m[-1] - path_m if walk.torso_m_s.mean() > 0 else path_m
    range_m = walk.range_m if has_range else beyond_m + _nearest_m(beyond_m, walk.log_power)
    assert range_m is not None
    if len(swing_times) < 4:  # A trend needs two strides.
        first, middle, last = swing_times
        around = np.array([first - (last - middle), *swing_times, last + (middle - first)])
        swing_times = around[(around >= walk.t[0]) & (around <= walk.t[-1])]
    starts, ends = swing_times[:-2], swing_times[2:]  # Whole strides, so that a limp is no trend.
    if len(starts) < 2:
        return None
    first_m, last_m = (np.interp(t, walk.t, range_m) for t in (starts, ends))
    speeds = np.abs(first_m - last_m) / (ends - starts)
    nearness = 1 / np.maximum(first_m * last_m, _NEAREST_M[0] ** 2)
    slope, square = np.polyfit(nearness, speeds**2, 1)
    cosines = np.sqrt(np.clip(1 + min(slope, 0) * nearness / square, 0, 1))
    is_along = cosines > _LEAST_COSINE
    return float(np.mean(speeds[is_along] / cosines[is_along] ** 0.5)) if is_along.any() else None


def _nearest_m(beyond_m: Real, log_power: Real | None) -> float:
    """The range at a walk's near end, by the radar equation."""
    if log_power is None:
        return float(_NEAREST_M[-1])
    misfits = [np.var(log_power + _EXPONENT * np.log(near_m + beyond_m)) for near_m in _NEAREST_M]
    return float(_NEAREST_M[np.argmin(misfits)])

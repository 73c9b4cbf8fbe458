"""Follows a track's torso finely, and decides whether it is a walk."""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.ndimage import label, maximum_filter1d

from ...core.arrays import Complex, Mask, Real
from ..doppler import TINY, without_static
from ..radar import Radar
from .torso_detector import SLOWEST_M_S, TorsoDetector
from .torso_echo import HOP_S, TorsoEcho, blur
from .tracker import TorsoTrack

MARGIN_S = 1.0  # How far a walk may reach beyond its detections.
_SHORTEST_S, _SHORTEST_M = 1.5, 0.8
_BURST = 10.0  # Times the usual floor.
_FADED = 0.005  # Of the power within a second.
_LEAST_RIPPLE_M_S = 0.008


@dataclass(frozen=True, eq=False)
class Course:
    """A torso's movement, about every HOP_S."""

    t: Real
    velocity_m_s: Real
    range_m: Real | None
    power: Real
    limbs: Real  # The log of the power at speeds above the torso's.
    is_blend: bool

    @property
    def ripple_m_s(self) -> Real:
        return self.velocity_m_s - blur(self.velocity_m_s, 0.25)


def course_of(
    track: TorsoTrack,
    t: Real,
    frames: Complex,
    detector: TorsoDetector,
    radar: Radar,
    is_shared: bool = False,
) -> Course | None:
    """None unless it is a walk. The frames, at times t, are those around the track.

    A track that two people share does not have the ranges of either, and so corrects no speed.
    """
    middles = np.round(np.arange(0, len(t) - 0.5, HOP_S * radar.frame_rate_hz)).astype(int)
    middles = np.minimum(middles, len(t) - 1)
    times = t[0] + HOP_S * np.arange(len(middles))
    sign = np.sign(track.pace_m_s)
    rough = blur(np.interp(times, track.t, track.velocity_m_s), 0.3)
    path_m = None
    if radar.has_range:
        path_m = -cumulative_trapezoid(rough, times, initial=0)
        misses_m = track.range_m - np.interp(track.t, times, path_m)
        path_m = np.interp(t, times, path_m + blur(np.interp(times, track.t, misses_m), 0.3))
    echo = TorsoEcho(without_static(frames, radar), path_m, middles, sign, detector, radar)
    slow = echo.ridge(sign * rough)
    speed = echo.peak(slow)
    power = echo.at(echo.powers, speed)
    is_strong = blur(power / echo.at(echo.floor, speed), 0.1) > detector.background.threshold
    is_strong &= echo.lifts < _BURST * np.median(echo.lifts)
    is_strong &= ~echo.is_turning(slow)
    keep = _extent(times, track, is_strong & (slow > SLOWEST_M_S), power)
    duration_s, length_m = keep.sum() * HOP_S, speed[keep].sum() * HOP_S
    if duration_s < _SHORTEST_S or length_m < max(_SHORTEST_M, SLOWEST_M_S * duration_s):
        return None
    if not radar.has_range and not echo.is_body(speed, keep):
        return None
    times, velocity, range_m = times[keep], sign * echo.refined(speed, keep), None
    if radar.has_range:
        if (
            placed := _placed(track, times, velocity, detector.grid.span_m, radar, is_shared)
        ) is None:
            return None
        velocity, range_m = placed
    limbs = np.log(
        echo.at(echo.powers, slow[:, None] * np.linspace(1.7, 3.2, 12)).mean(axis=1) + TINY
    )
    course = Course(times, velocity, range_m, power[keep], limbs[keep], echo.is_blend(slow, keep))
    return course if np.median(np.abs(course.ripple_m_s)) > _LEAST_RIPPLE_M_S else None


def _extent(t: Real, track: TorsoTrack, is_on: Mask, power: Real) -> Mask:
    power = blur(power, 0.05)
    nearby = maximum_filter1d(np.exp(blur(np.log(power + TINY), 0.2)), round(2 / HOP_S))
    is_on = is_on & (power > _FADED * nearby)
    is_sighted = (t >= track.t[0]) & (t <= track.t[-1])
    inner = np.flatnonzero(is_on & is_sighted)
    if not len(inner):
        return np.zeros(len(t), bool)
    is_on[inner[0] : inner[-1]] = True
    runs = label(is_on)[0]
    return (runs == runs[inner[0]]) & (t >= track.bounds_s[0]) & (t < track.bounds_s[1])


def _placed(
    track: TorsoTrack, t: Real, velocity: Real, span_m: float, radar: Radar, is_shared: bool
) -> tuple[Real, Real] | None:
    """Velocities and ranges that agree; None if the range does not follow the Doppler."""
    path_m = -cumulative_trapezoid(velocity, t, initial=0)
    seen_t = np.array(track.t)
    is_inside = (seen_t >= t[0]) & (seen_t <= t[-1])
    if is_inside.sum() < 3:
        return None
    misses_m = (track.range_m - np.interp(seen_t, t, path_m))[is_inside]
    seen_t = seen_t[is_inside]
    drift = np.polyfit(seen_t - t[0], misses_m, 1)[0]
    error = 0.5 * radar.resolution_m / np.ptp(seen_t)
    if abs(drift) > 0.3 * abs(velocity.mean()) + error:
        return None
    if abs(drift) > error and not is_shared:
        velocity, path_m = velocity - drift, path_m + drift * (t - t[0])
        misses_m = misses_m - drift * (seen_t - t[0])
    range_m = path_m + np.median(misses_m)
    return velocity, range_m - span_m * np.floor(
        (range_m.min() + 0.3 + radar.resolution_m) / span_m
    )

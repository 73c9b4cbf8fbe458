"""Follows a trail's torso finely, and decides whether it is a walk."""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.ndimage import gaussian_filter1d, label, maximum_filter1d

from ..core.arrays import Complex, Mask, Real
from .doppler import TINY, beams_of, power_of, without_static
from .radar import Radar
from .ridge import best_path
from .sightings import SLOWEST_M_S, Lookout
from .trails import Trail

MARGIN_S = 1.0  # How far a walk may reach beyond its sightings.
HOP_S = 0.025
_GRID_M_S = 0.04
_SHORTEST_S, _SHORTEST_M = 1.5, 0.8
_SEARCH_M_S, _RIPPLE_M_S = 1.0, 0.4
_OVER_FLOOR = 5.0
_FADED = 0.005  # Of the power within a second.
_PROMINENCE = 1.6
_LEAST_RIPPLE_M_S = 0.008


@dataclass(frozen=True, eq=False)
class Course:
    """A torso's movement, about every HOP_S."""

    t: Real
    velocity_m_s: Real
    range_m: Real | None
    power: Real
    limbs: Real  # The log of the power at speeds above the torso's.

    @property
    def ripple_m_s(self) -> Real:
        return self.velocity_m_s - blur(self.velocity_m_s, 0.25)


def blur(x: Real, sigma_s: float) -> Real:
    return gaussian_filter1d(x, sigma_s / HOP_S, axis=0, mode="reflect")


def course_of(
    trail: Trail, t: Real, frames: Complex, lookout: Lookout, radar: Radar
) -> Course | None:
    """None unless it is a walk. The frames, at times t, are those around the trail."""
    middles = np.round(np.arange(0, len(t) - 0.5, HOP_S * radar.frame_rate_hz)).astype(int)
    middles = np.minimum(middles, len(t) - 1)
    times = t[0] + HOP_S * np.arange(len(middles))
    sign = np.sign(trail.pace_m_s)
    rough = blur(np.interp(times, trail.t, trail.velocity_m_s), 0.3)
    path_m = None
    if radar.has_range:
        path_m = -cumulative_trapezoid(rough, times, initial=0)
        misses_m = trail.range_m - np.interp(trail.t, times, path_m)
        path_m = np.interp(t, times, path_m + blur(np.interp(times, trail.t, misses_m), 0.3))
    view = _View(without_static(frames, radar), path_m, middles, sign, lookout, radar)
    slow = view.ridge(sign * rough)
    speed = view.peak(slow)
    power, floor = view.at(view.powers, speed), view.at(view.floor, speed)

    keep = _extent(times, trail, slow, power, floor)
    if keep.sum() * HOP_S < _SHORTEST_S or speed[keep].sum() * HOP_S < _SHORTEST_M:
        return None
    if not radar.has_range and not view.is_body(speed, keep):
        return None
    times, velocity, range_m = times[keep], sign * speed[keep], None
    if radar.has_range:
        if (placed := _placed(trail, times, velocity, lookout.grid.span_m, radar)) is None:
            return None
        velocity, range_m = placed
    limbs = np.log(
        view.at(view.powers, slow[:, None] * np.linspace(1.7, 3.2, 12)).mean(axis=1) + TINY
    )
    course = Course(times, velocity, range_m, power[keep], limbs[keep])
    return course if np.median(np.abs(course.ripple_m_s)) > _LEAST_RIPPLE_M_S else None


class _View:
    """The spectrogram at a walker's range. Speeds count along the walk."""

    def __init__(
        self,
        moving: Complex,
        path_m: Real | None,
        middles: Real,
        sign: float,
        lookout: Lookout,
        radar: Radar,
    ) -> None:
        self._doppler = doppler = lookout.doppler
        self._sign, self._span_m_s = sign, radar.span_m_s
        beam = beams_of(moving, radar, path_m, np.zeros(1))[:, :, 0]
        spectra = doppler.spectra(doppler.windows(beam, middles))
        if not radar.has_range:
            spectra = doppler.without_images(spectra, round(1.5 / HOP_S))
        self.powers = np.einsum("tck,c->tk", power_of(spectra), lookout.background.weights)
        places = np.zeros(len(middles)) if path_m is None else path_m[middles] / lookout.grid.step_m
        floor = lookout.background.floor[np.round(places).astype(int) % lookout.grid.n]
        lifts = np.quantile(self.powers / floor, 0.4, axis=1, keepdims=True)
        self.floor = floor * (1 if radar.has_range else np.maximum(lifts, 1))

    def at(self, table: Real, speeds: Real) -> Real:
        return self._doppler.at(table, self._sign * speeds)

    def ridge(self, rough: Real) -> Real:
        """The speed at which an echo lasts, over a step or so."""
        reach = min(_SEARCH_M_S, self._span_m_s / 2)
        speeds = np.arange(max(rough.min() - reach, 0), rough.max() + reach, _GRID_M_S)
        ratios = gaussian_filter1d(
            self.powers / self.floor, 0.08 / self._doppler.bin_m_s, mode="wrap"
        )
        levels = np.log(2 + self.at(ratios, np.tile(speeds, (len(rough), 1))))
        levels -= 10 * (np.abs(speeds - rough[:, None]) > reach)
        path = best_path(blur(levels, 0.08)[::4], 25 * _GRID_M_S**2)
        return blur(np.interp(np.arange(len(rough)), 4 * np.arange(len(path)), speeds[path]), 0.15)

    def peak(self, slow: Real) -> Real:
        """The torso's speed within each step."""
        reach = min(_RIPPLE_M_S, self._span_m_s / 2)
        offsets = np.linspace(-reach, reach, 33)
        speeds = slow[:, None] + offsets
        powers, floor = self.at(self.powers, speeds), self.at(self.floor, speeds)
        # A weak echo stays near the ridge.
        excess = np.maximum(powers - 2 * floor, 0) + 2 * floor.min(axis=1, keepdims=True)
        levels = np.log(excess) - 0.5 * (offsets / 0.25) ** 2
        found = offsets[best_path(levels, 40 * (offsets[1] - offsets[0]) ** 2)]
        width = max(0.1, 0.8 * self._doppler.cell_m_s)
        for _ in range(3):
            weights = excess**2 * np.exp(-0.5 * ((offsets - found[:, None]) / width) ** 2)
            found = np.sum(weights * offsets, axis=1) / (weights.sum(axis=1) + TINY)
        return slow + blur(found, 0.02)

    def is_body(self, speed: Real, keep: Mask) -> bool:
        """Noise has no ridge, and an arm that waves is gone for half of the time."""
        ratios = self.powers / self.floor
        away = max(0.5, 2 * self._doppler.cell_m_s)
        slow = blur(speed, 0.3)
        own, beside = (
            np.log(
                1 + self.at(ratios, slow[:, None] + np.linspace(-0.15, 0.15, 7) + m_s).mean(axis=1)
            )[keep]
            for m_s in (0, away)
        )
        dips = own - blur(own, 0.4)
        return bool(np.mean(own - beside) > np.log(_PROMINENCE) and np.quantile(dips, 0.15) > -1.8)


def _extent(t: Real, trail: Trail, slow: Real, power: Real, floor: Real) -> Mask:
    power = blur(power, 0.05)
    nearby = maximum_filter1d(np.exp(blur(np.log(power + TINY), 0.2)), round(2 / HOP_S))
    is_on = (
        (slow > SLOWEST_M_S) & (blur(power / floor, 0.1) > _OVER_FLOOR) & (power > _FADED * nearby)
    )
    is_sighted = (t >= trail.t[0]) & (t <= trail.t[-1])
    inner = np.flatnonzero(is_on & is_sighted)
    if not len(inner):
        return np.zeros(len(t), bool)
    is_on[inner[0] : inner[-1]] = True
    runs = label(is_on)[0]
    return (runs == runs[inner[0]]) & (t >= trail.earliest_s)


def _placed(
    trail: Trail, t: Real, velocity: Real, span_m: float, radar: Radar
) -> tuple[Real, Real] | None:
    """Velocities and ranges that agree; None if the range does not follow the Doppler."""
    path_m = -cumulative_trapezoid(velocity, t, initial=0)
    seen_t = np.array(trail.t)
    is_inside = (seen_t >= t[0]) & (seen_t <= t[-1])
    if is_inside.sum() < 3:
        return None
    misses_m = (trail.range_m - np.interp(seen_t, t, path_m))[is_inside]
    seen_t = seen_t[is_inside]
    drift = np.polyfit(seen_t - t[0], misses_m, 1)[0]
    error = 0.5 * radar.resolution_m / np.ptp(seen_t)
    if abs(drift) > 0.3 * abs(velocity.mean()) + error:
        return None
    if abs(drift) > error:
        velocity, path_m = velocity - drift, path_m + drift * (t - t[0])
        misses_m = misses_m - drift * (seen_t - t[0])
    range_m = path_m + np.median(misses_m)
    return velocity, range_m - span_m * np.floor((range_m.min() + 0.3) / span_m)

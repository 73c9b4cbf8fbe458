"""A modelled walker's way through the room: starting, keeping step, stopping and turning."""

import math

import numpy as np
from scipy.interpolate import CubicSpline

from ...core.arrays import Real
from ...core.errors import InputError
from ..gait_scene import NEAREST_M, TURN_S, Walker
from ..scenes import Span
from .skeleton import Passage, bearing_rad, turned
from .stride import Stride, eased

_RAMP_S = 0.8  # From standing to full speed.
_LONGEST_M = 200.0
_MIDDLE_OF_ENDLESS_M = 3.0


class _Walk:
    """One straight walk. Its clock keeps the pace of the steps, and is 0 at the start."""

    def __init__(
        self, walker: Walker, span: Span, room_m: float, period_s: float, rng: np.random.Generator
    ) -> None:
        start, stop = span
        self._speed_m_s, self._period_s = walker.speed_m_s, period_s
        self._is_in_stride = start == 0
        n_ramps = 1 if self._is_in_stride else 2
        ramp_s = min(_RAMP_S, room_m / walker.speed_m_s)
        longest_s = room_m / walker.speed_m_s + n_ramps * ramp_s / 2

        # Step k ends at phase k / 2, on the right heel if k is even.
        k = np.arange(-6, 8 + 3 * min(longest_s, stop - start) // period_s)
        chance = np.clip(rng.standard_normal(len(k)), -3, 3)
        shares = (1 + walker.limp * (k % 2 - 0.5)) * (1 + walker.variability * chance)
        strikes = np.cumsum(shares) * period_s / 2
        strikes += start - CubicSpline(k[::2] / 2, strikes[::2])(walker.phase)
        self._right = CubicSpline(strikes[::2], k[::2] / 2)
        self._left = CubicSpline(strikes[1::2], k[1::2] / 2 - 0.5)
        self._start = start

        times = np.arange(start, strikes[-3], 0.01)
        clock = self._clock(times)
        self._lasts = min(longest_s, float(np.interp(stop, times, clock)))
        self._ramp = min(ramp_s, self._lasts / n_ramps)
        full = 0 if self._is_in_stride else self._ramp
        first, last, end = np.interp([full, self._lasts - self._ramp, self._lasts], clock, times)
        taken = strikes[(strikes >= start - 1e-9) & (strikes <= end)]
        self.passage = Passage(start, float(end), (float(first), float(last)), taken)

    def at(self, t: Real) -> tuple[Real, Real, Real, Real]:
        """The distance covered, each leg's phase, and the share of full speed."""
        t = np.clip(t, self._start - self._is_in_stride, self.passage.end)
        clock = self._clock(t)
        slowed, slowing = self._rise(clock - self._lasts + self._ramp)
        risen, rising = (clock, np.ones_like(t)) if self._is_in_stride else self._rise(clock)
        return self._speed_m_s * (risen - slowed), self._left(t), self._right(t), rising - slowing

    def _clock(self, t: Real) -> Real:
        strides = self._left(t) + self._right(t) - self._left(self._start)
        return (strides - self._right(self._start)) * self._period_s / 2

    def _rise(self, clock: Real) -> tuple[Real, Real]:
        """The integral of a smooth step, and the step."""
        x = np.clip(clock / self._ramp, 0, 1)
        area = self._ramp * (x - np.sin(np.pi * x) / np.pi) / 2
        return area + np.maximum(clock - self._ramp, 0), eased(x)


class Walking:
    lasts_s = math.inf

    def __init__(self, walker: Walker, rng: np.random.Generator) -> None:
        self.height_m = walker.height_m
        self._stride = Stride(walker.speed_m_s, walker.height_m, walker.arm_swing)
        self._bearing_rad = bearing_rad(walker.heading_deg)
        self._origin = np.array([walker.range_m, walker.side_m, 0])
        self._ahead = np.array([math.cos(self._bearing_rad), math.sin(self._bearing_rad), 0])
        self._walks: list[_Walk] = []
        range_m, outward, free_s = walker.range_m, self._ahead[0], 0.0
        for start, stop in walker.spans:
            if start < free_s:
                raise InputError(
                    f"a walk cannot start at {start:g} s: ending the last one and turning round "
                    f"take until {free_s:.1f} s; start it later, or stop the last one sooner"
                )
            room_m = _LONGEST_M
            if outward < -1e-6:
                room_m = min(room_m, (range_m - NEAREST_M) / -outward)
            if room_m < 0.5:
                raise InputError(
                    f"a walk from {range_m:.1f} m would run into the radar, which walkers stop "
                    f"{NEAREST_M:g} m short of; start farther off, or change the heading"
                )
            walk = _Walk(walker, (start, stop), room_m, self._stride.period_s, rng)
            if not self._walks:
                is_endless = stop == math.inf and room_m == _LONGEST_M
                half_s = (walk.passage.end - start) / 2
                half_s = _MIDDLE_OF_ENDLESS_M / walker.speed_m_s if is_endless else half_s
                self.middle_s = start + half_s
            self._walks.append(walk)
            range_m += outward * walk.at(np.array([walk.passage.end]))[0][0]
            outward, free_s = -outward, walk.passage.end + TURN_S - 1e-6
        self.passages = [walk.passage for walk in self._walks]

    def joints(self, t: Real) -> Real:
        distance_m, left, right, vigour, turns = np.zeros((5, len(t)))
        for i, walk in enumerate(self._walks):
            covered_m, *state = walk.at(t)
            distance_m += (-1) ** i * covered_m
            is_begun = t >= walk.passage.start if i else np.ones(len(t), bool)
            left, right, vigour = np.where(is_begun, state, [left, right, vigour])
            if i:
                turns += eased((t - walk.passage.start) / TURN_S + 1)
        own = self._stride.joints(left, right, vigour)
        place = self._origin + distance_m[:, None] * self._ahead
        return turned(own, self._bearing_rad + np.pi * turns, 2) + place[:, None]

"""Tells gross movement, and steps in I and Q, from breathing."""

import math
from collections import deque

import numpy as np

from .._native import band_powers, speeds
from ..core.arrays import Complex
from ..core.findings import Cause, Finding
from ..core.units import radians_per_metre
from .trace import TRACE_RATE

_ONSET = 3.0  # Times the usual activity. A sigh reaches about 2.5.
_ONSET_IF_SMALL = 6.0  # A gasp is quick, but goes no further than a breath.
_CARRY_ON = 1.8
_LEARN_S, _MEMORY_S = 8, 60
_SETTLE_S = 10
_LULL_S = 2  # Movement may pause this long and still be the same burst.
_LONGEST_BURST_S = 10  # What lasts longer is the new normal, or is caught by its size.
_WALKING_M_S = 0.07  # Faster than a chest.
_HIGHEST_CARRIER_HZ = 61e9  # Assumed when it is unknown.
_SLOW_BLOCK = TRACE_RATE // 20
_HZ = np.fft.fftfreq(TRACE_RATE, 1 / TRACE_RATE)
_IS_MAINS = np.abs(np.abs(np.abs(_HZ) - 55) - 5) <= 2

Speeds = list[float]  # The slow one and the fast one.


class MotionDetector:
    """Compares each second's speed in the I/Q plane with the usual, so scale does not matter.

    Speed is measured twice: below 10 Hz, where there is least noise, and in the whole band,
    where the Doppler shift of a short wavelength lands.
    """

    def __init__(self, carrier_hz: float) -> None:
        doppler_hz = (
            _WALKING_M_S * radians_per_metre(carrier_hz or _HIGHEST_CARRIER_HZ) / (2 * np.pi)
        )
        sides = np.sign(_HZ) * (np.abs(_HZ) >= max(3.0, doppler_hz))
        self._bands = np.array([sides, np.ones(TRACE_RATE)]) * ~_IS_MAINS
        self._calm: list[deque[float]] = [deque(maxlen=_MEMORY_S) for _ in range(2)]
        self._burst: list[Speeds] = []
        self._allowed = [0.0, 0.0]  # While the usual is learned again after a burst.
        self._since_burst_s = _SETTLE_S
        self._has_learned = False
        self.calm_s: int | None = None  # Set for one second, if less was calm than was said.

    def check(self, signal: Complex, reach: float | None) -> Finding | None:
        """Judge the last second of signal. reach is its size over the largest breath's."""
        self.calm_s = None
        fast, slow, slow_steps = speeds(signal, TRACE_RATE, _SLOW_BLOCK)
        activity, usual = [slow, fast], self._usual()
        excess = max(slow / usual[0], fast / usual[1])
        # A circle that was fitted to noise gives a large reach without any more speed.
        is_calm = not self._burst and self._has_learned and excess < 1
        is_large = ((reach or 0) > 1 and not is_calm) or self._is_walking(signal)
        if self._burst:
            peak = np.max(self._burst, axis=0)
            carries_on = any(activity > np.maximum(np.multiply(_CARRY_ON, usual), 0.25 * peak))
            if is_large or (carries_on and len(self._burst) < _LONGEST_BURST_S):
                self._burst = [*self._burst[-_LONGEST_BURST_S:], activity]
                return _moving(excess, None if is_large else _CARRY_ON)
            # A newcomer's breaths come as one burst after another, and must be let through.
            is_lasting = carries_on or self._since_burst_s < _SETTLE_S
            self._allowed = (peak if is_lasting else 0.5 * peak).tolist()
            self._burst, self._since_burst_s = [], 0
        elif self._has_step(slow_steps, usual[0]):
            return Finding(Cause.JUMP)
        else:
            limits = self._limits(usual, reach)
            if is_large or slow / usual[0] > limits[0] or fast / usual[1] > limits[1]:
                self._burst = [activity]
                return _moving(excess, None if is_large else min(limits))
        self._calm[0].append(slow)
        self._calm[1].append(fast)
        if not self._has_learned and len(self._calm[0]) == _LEARN_S:
            self._look_back()
        self._since_burst_s += 1
        return None

    def _look_back(self) -> None:
        """Someone who was still sitting down could not be told from breathing until now."""
        self._has_learned = True
        calm = np.array(self._calm).T
        is_burst = (calm > _ONSET * np.sort(calm, axis=0)[-3]).any(axis=1)[: _LEARN_S // 2]
        if is_burst.any():
            self.calm_s = _LEARN_S - 1 - int(np.flatnonzero(is_burst)[-1])

    def _usual(self) -> Speeds:
        if not self._has_learned:
            return [math.inf, math.inf]
        # The long memory outlasts a held breath, and the short one learns a newcomer.
        return [max(_busy(x), _busy(x[-_LEARN_S:])) + 1e-300 for x in map(list, self._calm)]

    def _limits(self, usual: Speeds, reach: float | None) -> list[float]:
        """At how many times the usual each speed is a movement."""
        onset = _ONSET if reach is None or reach > 0.5 else _ONSET_IF_SMALL
        if self._since_burst_s <= _LULL_S:
            onset = _CARRY_ON
        if self._since_burst_s >= _SETTLE_S:
            return [onset, onset]
        return [max(onset, allowed / x) for allowed, x in zip(self._allowed, usual, strict=True)]

    def _is_walking(self, signal: Complex) -> bool:
        """Whether most of the signal has a large Doppler shift to one side. Hum has both sides."""
        if len(signal) < TRACE_RATE:
            return False
        lead, whole = band_powers(signal, self._bands)
        if not abs(lead) > 0.5 * whole:
            return False
        # A spur stands out in the pause between two breaths, but not against a whole one.
        return bool(abs(lead) > 0.025 * TRACE_RATE**2 * np.var(signal[-8 * TRACE_RATE :]))

    def _has_step(self, steps: list[float], usual: float) -> bool:
        """Whether a few moments, with calm after them, hold a change far above the rest.

        A large step comes twice, because the clutter canceller takes it out again.
        """
        *_, rest, _, _, _, largest = sorted(steps)
        stands_out = largest > 8 * max(rest, steps[-1])
        return bool(stands_out and largest > 6 * min(usual, max(self._calm[0], default=0)))


def _moving(excess: float, limit: float | None) -> Finding:
    """There is no limit if the movement was too large for a breath, whatever its speed."""
    return Finding(Cause.MOVING, limit and excess, limit)


def _busy(activities: list[float]) -> float:
    return sorted(activities)[int(0.85 * len(activities))]

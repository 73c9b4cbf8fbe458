"""Tells gross movement, and steps in I and Q, from breathing."""

import numpy as np

from .._native import band_powers, speeds
from ..core.arrays import Complex, Real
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
        # The slow and the fast activity of each recent second without movement.
        self._calm: tuple[list[float], list[float]] = [], []
        self._burst: list[Real] = []
        self._allowed = np.zeros(2)  # While the usual is learned again after a burst.
        self._since_burst_s = _SETTLE_S
        self._has_learned = False
        self.calm_s: int | None = None  # Set for one second, if less was calm than was said.

    def check(self, signal: Complex, reach: float | None) -> Finding | None:
        """Judge the last second of signal. reach is its size over the largest breath's."""
        self.calm_s = None
        fast, slow, slow_steps = speeds(signal, TRACE_RATE, _SLOW_BLOCK)
        activity = np.array([slow, fast])
        usual = self._usual()
        # A circle that was fitted to noise gives a large reach without any more speed.
        is_far = (reach or 0) > 1 and (
            bool(self._burst) or not self._has_learned or not (activity < usual).all()
        )
        is_large = is_far or self._is_walking(signal)
        if self._burst:
            peak = np.max(self._burst, axis=0)
            carries_on = (activity > np.maximum(_CARRY_ON * usual, 0.25 * peak)).any()
            if is_large or (carries_on and len(self._burst) < _LONGEST_BURST_S):
                self._burst = [*self._burst[-_LONGEST_BURST_S:], activity]
                return _moving(activity, usual, None if is_large else _CARRY_ON)
            # A newcomer's breaths come as one burst after another, and must be let through.
            is_lasting = carries_on or self._since_burst_s < _SETTLE_S
            self._allowed = peak if is_lasting else 0.5 * peak
            self._burst, self._since_burst_s = [], 0
        elif self._has_step(slow_steps, usual[0]):
            return Finding(Cause.JUMP)
        elif is_large or any(activity > self._threshold(usual, reach)):
            self._burst = [activity]
            limit = float(np.min(self._threshold(usual, reach) / usual)) if not is_large else None
            return _moving(activity, usual, limit)
        self._calm = (
            [*self._calm[0][1 - _MEMORY_S :], slow],
            [*self._calm[1][1 - _MEMORY_S :], fast],
        )
        if not self._has_learned and len(self._calm[0]) == _LEARN_S:
            self._look_back()
        self._since_burst_s += 1
        return None

    def _look_back(self) -> None:
        """Someone who was still sitting down could not be told from breathing until now."""
        self._has_learned = True
        calm = np.transpose(self._calm)
        is_burst = (calm > _ONSET * np.sort(calm, axis=0)[-3]).any(axis=1)[: _LEARN_S // 2]
        if is_burst.any():
            self.calm_s = _LEARN_S - 1 - int(np.flatnonzero(is_burst)[-1])

    def _usual(self) -> Real:
        if not self._has_learned:
            return np.full(2, np.inf)
        # The long memory outlasts a held breath, and the short one learns a newcomer.
        return np.array([max(_busy(x), _busy(x[-_LEARN_S:])) + 1e-300 for x in self._calm])

    def _threshold(self, usual: Real, reach: float | None) -> Real:
        onset = _ONSET if reach is None or reach > 0.5 else _ONSET_IF_SMALL
        if self._since_burst_s <= _LULL_S:
            onset = _CARRY_ON
        is_settled = self._since_burst_s >= _SETTLE_S
        return onset * usual if is_settled else np.maximum(onset * usual, self._allowed)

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


def _moving(activity: Real, usual: Real, limit: float | None) -> Finding:
    """There is no limit if the movement was too large for a breath, whatever its speed."""
    return Finding(Cause.MOVING, limit and float(np.max(activity / usual)), limit)


def _busy(activities: list[float]) -> float:
    return sorted(activities)[int(0.85 * len(activities))]

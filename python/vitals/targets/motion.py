"""Tells gross movement, and steps in I and Q, from breathing."""

from collections import deque

import numpy as np

from ..core.arrays import Complex, Real
from ..core.findings import Cause, Finding
from ..core.units import radians_per_metre
from ..dsp.windows import block_means, hann
from .trace import TRACE_RATE

_ONSET = 3.0  # Times the usual activity. A sigh reaches about 2.5.
_ONSET_IF_SMALL = 6.0  # A gasp is quick, but goes no further than a breath.
_CARRY_ON = 1.8
_LEARN_S = 8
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
        self._walking_hz = max(3.0, doppler_hz)
        self._calm: deque[Real] = deque(maxlen=60)
        self._burst: list[Real] = []
        self._allowed = np.zeros(2)  # While the usual is learned again after a burst.
        self._since_burst_s = _SETTLE_S
        self._has_learned = False
        self.calm_s: int | None = None  # Set for one second, if less was calm than was said.

    def check(self, signal: Complex, reach: float | None) -> Finding | None:
        """Judge the last second of signal. reach is its size over the largest breath's."""
        self.calm_s = None
        slow_steps = np.abs(np.diff(block_means(signal[-TRACE_RATE - _SLOW_BLOCK :], _SLOW_BLOCK)))
        fast_steps = np.abs(np.diff(signal[-TRACE_RATE - 1 :]))
        activity = np.sqrt([np.mean(slow_steps**2), np.mean(fast_steps**2)])
        usual = self._usual()
        # A circle that was fitted to noise gives a large reach without any more speed.
        is_calm = not self._burst and len(self._calm) >= _LEARN_S and (activity < usual).all()
        is_large = ((reach or 0) > 1 and not is_calm) or _is_walking(signal, self._walking_hz)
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
        elif _has_step(slow_steps, min(usual[0], max((calm[0] for calm in self._calm), default=0))):
            return Finding(Cause.JUMP)
        elif is_large or (activity > self._threshold(usual, reach)).any():
            self._burst = [activity]
            limit = float(np.min(self._threshold(usual, reach) / usual)) if not is_large else None
            return _moving(activity, usual, limit)
        self._calm.append(activity)
        if not self._has_learned and len(self._calm) == _LEARN_S:
            self._look_back()
        self._since_burst_s += 1
        return None

    def _look_back(self) -> None:
        """Someone who was still sitting down could not be told from breathing until now."""
        self._has_learned = True
        calm = np.array(self._calm)
        is_burst = (calm > _ONSET * np.sort(calm, axis=0)[-3]).any(axis=1)[: _LEARN_S // 2]
        if is_burst.any():
            self.calm_s = _LEARN_S - 1 - int(np.flatnonzero(is_burst)[-1])

    def _usual(self) -> Real:
        if len(self._calm) < _LEARN_S:
            return np.full(2, np.inf)
        calm = np.array(self._calm)
        # The long memory outlasts a held breath, and the short one learns a newcomer.
        return np.maximum(_busy(calm), _busy(calm[-_LEARN_S:])) + 1e-300

    def _threshold(self, usual: Real, reach: float | None) -> Real:
        onset = _ONSET if reach is None or reach > 0.5 else _ONSET_IF_SMALL
        if self._since_burst_s <= _LULL_S:
            onset = _CARRY_ON
        return np.maximum(onset * usual, self._allowed * (self._since_burst_s < _SETTLE_S))


def _moving(activity: Real, usual: Real, limit: float | None) -> Finding:
    """There is no limit if the movement was too large for a breath, whatever its speed."""
    return Finding(Cause.MOVING, limit and float(np.max(activity / usual)), limit)


def _busy(activities: Real) -> Real:
    return np.sort(activities, axis=0)[int(0.85 * len(activities))]


def _is_walking(signal: Complex, lowest_hz: float) -> bool:
    """Whether most of the signal has a large Doppler shift to one side. Hum has both sides."""
    if len(signal) < TRACE_RATE:
        return False
    second = signal[-TRACE_RATE:].astype(complex)
    power = np.abs(np.fft.fft((second - second.mean()) * hann(TRACE_RATE))) ** 2
    power[_IS_MAINS] = 0
    lead = abs(power[lowest_hz <= _HZ].sum() - power[-lowest_hz >= _HZ].sum())
    if not lead > 0.5 * power.sum():
        return False
    # A spur stands out in the pause between two breaths, but not against a whole one.
    return bool(lead > 0.025 * TRACE_RATE**2 * np.var(signal[-8 * TRACE_RATE :]))


def _has_step(steps: Real, usual: float) -> bool:
    """Whether a few moments, with calm after them, hold a change far above the rest.

    A large step comes twice, because the clutter canceller takes it out again.
    """
    rest = np.sort(steps)[-5]
    return bool(steps.max() > 8 * max(rest, steps[-1]) and steps.max() > 6 * usual)

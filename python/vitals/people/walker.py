"""Follows someone who walks, by a Kalman filter on their direction (Boric-Lubecke [0078-0079]).

The direction is the change in the phase step from antenna to antenna since they set out. Unequal
channels drop out of that, so it needs no calibration.
"""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import Complex, Real
from .beams import BeamTrack
from .direction import plane_wave, ramps, unit

_JOLT = 1.0  # How much the step's speed may change in a second, in radians a second.
_NOISE_RAD, _NOISE_PER_MISFIT = 0.02, 1.0
_GATE = 4.0  # In standard deviations.
_MOST_MISFIT = 0.3
_FADE_S = 2.0  # People stop.
_LOOKS = 4  # Each second.
_WALKING = 4.0  # Times the power with which everyone together usually moves.


class Walkers:
    """Whoever walks outweighs the rest, so the strongest direction of each moment is theirs."""

    def __init__(self, window: Complex, scales: Real) -> None:
        """window is a calm stretch, which was multiplied by the scales."""
        self._least = _WALKING * np.mean(np.abs(np.diff(window, axis=0)) ** 2)
        self._scales = scales
        self._walkers: dict[BeamTrack, Walker] = {}

    def follow(self, second: Complex, tracks: Sequence[BeamTrack]) -> None:
        """Move the signatures of those who walk in this second."""
        for steps in np.array_split(np.diff(second, axis=0), _LOOKS):
            for walker in self._walkers.values():
                walker.predict(1 / _LOOKS)
            if len(steps) and np.mean(np.abs(steps * self._scales) ** 2) > self._least:
                self._credit(np.linalg.eigh(steps.T @ steps.conj())[1][:, -1], tracks)
        for track, walker in self._walkers.items():
            track.signature = walker.signature

    def _credit(self, seen: Complex, tracks: Sequence[BeamTrack]) -> None:
        """Who is under way keeps the echo, even while they pass someone who sits."""
        seated = {track: Walker(track.signature) for track in tracks if track not in self._walkers}
        for walkers in self._walkers, seated:
            surprises = {track: walker.surprise(seen) for track, walker in walkers.items()}
            if min(surprises.values(), default=1) < 1:
                track = min(surprises, key=surprises.__getitem__)
                self._walkers[track] = walkers[track]
                walkers[track].correct(seen)
                return


class Walker:
    def __init__(self, signature: Complex) -> None:
        self._start = signature
        self._state = np.zeros(2)  # The change in the step, and its speed.
        self._covariance = np.diag([0.05, 0.3]) ** 2

    @property
    def signature(self) -> Complex:
        return self._start * ramps(len(self._start), self._state[0])[:, 0]

    def predict(self, interval_s: float) -> None:
        advance = np.array([[1, interval_s], [0, np.exp(-interval_s / _FADE_S)]])
        jolt = np.array([[interval_s**2 / 3, interval_s / 2], [interval_s / 2, 1]]) * interval_s
        self._state = advance @ self._state
        self._covariance = advance @ self._covariance @ advance.T + _JOLT**2 * jolt

    def surprise(self, seen: Complex) -> float:
        """How far a signature is from where they should be. Over 1, it is not theirs."""
        error, variance = self._innovation(seen)
        return float(abs(error) / np.sqrt(variance) / _GATE)

    def correct(self, seen: Complex) -> None:
        error, variance = self._innovation(seen)
        gain = self._covariance[0] / variance
        self._state = self._state + gain * error
        self._covariance = self._covariance - np.outer(gain, self._covariance[0])

    def _innovation(self, seen: Complex) -> tuple[float, float]:
        turns = np.exp(1j * np.angle(seen * self.signature.conj())) * (self._start != 0)
        error, misfit = plane_wave(unit(turns))
        noise = _NOISE_RAD**2 + _NOISE_PER_MISFIT * max(0.0, misfit)
        return error if misfit < _MOST_MISFIT else np.inf, self._covariance[0, 0] + noise

"""A mover in front of an array: its signature, its beam and its angle.

A Kalman filter follows the direction of someone who walks (Boric-Lubecke [0078-0079]).

The direction is the change in the phase step from antenna to antenna since they set out. Unequal
channels drop out of that, so it needs no calibration.
"""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Complex, Real
from ..track import Track, likeness
from .doa import MOST_MISFIT, LineArray, chance_of_line, plane_wave, ramps, unit

_RETURNED = 0.7  # The likeness of signatures.
_NULL = 30.0  # A line stands about this much further over the noise than its power does.
_MISFIT_IF_EQUAL = 0.03  # On average, if the channels are only taken to be equal.
_BY_CHANCE = 0.01  # The share of arrays with random cables that may pass for equal.


class BeamTrack(Track):
    """Its signature is how its echo reaches the antennas, in the receivers' own units."""

    leaks = True

    def __init__(
        self, signature: Complex, samp_rate: float, carrier_hz: float, centre_method: str, t: int
    ) -> None:
        super().__init__(samp_rate, carrier_hz, centre_method, t)
        self.signature = signature
        self.angle_deg: float | None = None
        self.angle_origin = ""  # What the angle is counted from.

    @property
    def place(self) -> dict[str, float | str]:
        if self.angle_deg is None:
            return {}
        return {"angle_deg": round(self.angle_deg, 1) + 0.0, "angle_origin": self.angle_origin}

    @property
    def sits(self) -> bool:
        """Whether a person is here, and has not moved since they were last found."""
        return self.is_held and self.moved_s < self.seen_s - 1

    def distance(self, other: "BeamTrack") -> float:
        return (1 - likeness(self.signature, other.signature)) / (1 - _RETURNED)

    def beam(self, tracks: Sequence["BeamTrack"], scales: Real) -> Complex:
        """Each null is as deep as it must be to put its mover under the noise."""
        covariance = self._others(tracks, scales, _NULL)
        return unit(np.linalg.solve(covariance, self.signature * scales)).conj() * scales

    def whitener(self, tracks: Sequence["BeamTrack"], scales: Real) -> Complex:
        """Separation leaves a little of a strong signature in a weak one. This discounts it."""
        covariance = self._others(tracks, scales, 1 / self.power)
        return np.linalg.inv(np.linalg.cholesky(covariance)) * scales

    def _others(self, tracks: Sequence["BeamTrack"], scales: Real, weight: float) -> Complex:
        covariance = np.eye(len(scales), dtype=complex)
        for other in tracks:
            if other is not self:
                signature = unit(other.signature * scales)
                covariance += weight * other.power * np.outer(signature, signature.conj())
        return covariance


class DoaEstimator:
    """Unequal channels bend every signature, so they give no angle.

    But a phase that grows evenly along the line is the same as a turn of the array. So without a
    calibration, an angle counts from the direction whose echo reaches all channels in phase.
    """

    def __init__(self, array: LineArray) -> None:
        self._array = array
        self._is_line = False

    def aim(self, tracks: Sequence[BeamTrack], scales: Real) -> None:
        array = self._array
        if not tracks or not array.end_step_rad:
            return
        # A dead antenna counts for nothing, and the rest for the same.
        is_alive = scales > 0
        misfits = [
            plane_wave(track.signature * array.correction, np.diag(is_alive + 0j))[1]
            for track in tracks
        ]
        usual = np.average(misfits, weights=[track.power for track in tracks])
        chance = min(chance_of_line(track.signature, is_alive) for track in tracks)
        is_equal = (
            usual < 1.5 * _MISFIT_IF_EQUAL
            if self._is_line
            else usual < _MISFIT_IF_EQUAL and chance < _BY_CHANCE
        )
        self._is_line = array.is_calibrated or bool(is_equal)
        for track in tracks:
            whitener = track.whitener(tracks, scales) / array.correction
            step_rad, misfit = plane_wave(track.signature * array.correction, whitener)
            is_known = self._is_line and misfit < MOST_MISFIT
            track.angle_deg = array.angle_deg(step_rad, is_alive) if is_known else None
            track.angle_origin = "broadside" if array.is_calibrated else "equal_phase"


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

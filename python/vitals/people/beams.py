"""A mover in front of an array: its signature, its beam and its angle."""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import Complex, Real
from .direction import MOST_MISFIT, LineArray, plane_wave, unit
from .track import Track, likeness

_RETURNED = 0.7  # The likeness of signatures.
_NULL = 30.0  # A line stands about this much further over the noise than its power does.
_MISFIT_IF_EQUAL = 0.03  # On average, if the channels are only taken to be equal.


class BeamTrack(Track):
    """Its signature is how its echo reaches the antennas, in the receivers' own units."""

    leaks = True

    def __init__(
        self, signature: Complex, samp_rate: float, carrier_hz: float, centre_method: str, t: int
    ) -> None:
        super().__init__(samp_rate, carrier_hz, centre_method, t)
        self.signature = signature
        self.angle_deg: float | None = None

    @property
    def place(self) -> dict[str, float | None]:
        return {"angle_deg": None if self.angle_deg is None else round(self.angle_deg, 1) + 0.0}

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


class Compass:
    """Unequal channels bend every signature, so they give no angle. Two could not show it."""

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
        is_equal = is_alive.sum() > 2 and usual < _MISFIT_IF_EQUAL * (1.5 if self._is_line else 1)
        self._is_line = array.is_calibrated or bool(is_equal)
        for track in tracks:
            whitener = track.whitener(tracks, scales) / array.correction
            step_rad, misfit = plane_wave(track.signature * array.correction, whitener)
            is_known = self._is_line and misfit < MOST_MISFIT
            track.angle_deg = array.angle_deg(step_rad, is_alive) if is_known else None

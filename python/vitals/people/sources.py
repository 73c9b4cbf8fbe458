"""Decides how many things move in front of an array, and how each reaches the antennas."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..core.arrays import Complex, Real
from ..dsp.glrt import Glrt
from ..dsp.joint_separation import signal_subspace
from .separation import check_separation, signatures_of

HEART_HZ, PART_S, COUNT_S = (0.8, 2.0), 5.0, 15

_BREATH_HZ = 0.12, 0.8
_DRIFT = 4.0  # In that band, as a multiple of the noise's size.
_DYNAMIC_RANGE_DB = 35.0
# For a last dimension that is this far under the first, the dependence that makes it no source.
_WEAKER_DB, _DEPENDENCE = (12, 18, 28), (1.0, 0.65, 0.45)
_RATE = 10
_TINY = 1e-300


@dataclass(frozen=True)
class Sources:
    signatures: Complex  # [antennas, count], each of unit length, where the noise is equal.
    powers: Real  # Over the noise in a sample.


class SourceFinder:
    """A body is no point, and a receiver's I and Q are not perfect. So one person can fill more
    than one dimension, but the others are weak, and follow the first.
    """

    def __init__(self, samp_rate: float, separation: str, false_alarm: float) -> None:
        check_separation(separation)
        self._samp_rate, self._separation = samp_rate, separation
        self._hearts, self._breaths = (
            Glrt(samp_rate, band_hz, part_s, false_alarm / 2, _DYNAMIC_RANGE_DB)
            for band_hz, part_s in ((HEART_HZ, PART_S), (_BREATH_HZ, COUNT_S))
        )

    def find(self, window: Complex) -> Sources:
        """window [n, antennas] has noise of unit power."""
        recent = window[-round(COUNT_S * self._samp_rate) :]
        most = max(
            len(self._hearts.rhythms_hz(recent)), len(self._breaths.rhythms_hz(recent / _DRIFT))
        )
        lag = max(1, round(0.4 * self._samp_rate))
        changes = window[lag:] - window[:-lag]
        spread = _powers(changes @ signal_subspace(window, self._samp_rate, most).conj())
        for count in range(most, 0, -1):
            signatures = signatures_of(window, self._samp_rate, count, self._separation)
            weights = np.linalg.pinv(signatures).T
            most_dependent = np.interp(
                10 * np.log10(spread[0] / spread[count - 1]), _WEAKER_DB, _DEPENDENCE
            )
            if most_dependent == 1 or self._dependence(window @ weights) < most_dependent:
                return Sources(signatures, _powers(changes @ weights))
        return Sources(np.empty((window.shape[1], 0), complex), np.empty(0))

    def _dependence(self, outputs: Complex) -> float:
        stride = max(1, round(self._samp_rate / _RATE))
        slow = gaussian_filter1d(outputs, 0.8 * stride, axis=0)[::stride]
        return max(share_explained(a, b) for a, b in permutations(slow.T, 2))


def share_explained(signal: Complex, by: Complex) -> float:
    """How much of a signal's change is a smooth function of another's place and speed."""
    place = (by - by.mean()) / (by.std() + _TINY)
    speed = np.gradient(place)
    terms = np.column_stack([place, speed, place**2, place * speed, place * (place + speed).conj()])
    basis, changes = np.diff(terms.view(float), axis=0)[3:-3], np.diff(signal)[3:-3]
    wanted = np.column_stack([changes.real, changes.imag])
    rest = wanted - basis @ np.linalg.lstsq(basis, wanted, rcond=1e-6)[0]
    # Each term explains something by chance.
    chance = len(wanted) / max(1.0, len(wanted) - 4 * basis.shape[1])
    return float(1 - chance * np.sum(rest**2) / (np.sum(wanted**2) + _TINY))


def _powers(changes: Complex) -> Real:
    return np.mean(changes.real**2 + changes.imag**2, axis=0) / 2 + _TINY

"""Decides how many things move in front of an array, and how each reaches the antennas."""

from itertools import combinations

import numpy as np
from scipy.ndimage import uniform_filter1d

from ..core.arrays import Complex, Real
from ..core.errors import check_range
from ..dsp.glrt import FALSE_ALARMS, Glrt
from ..dsp.joint_separation import as_real, signal_subspace, spectra_of
from ..dsp.windows import changes_of
from .separation import check_separation, signatures_of
from .track import likeness
from .winding import may_wind

HEART_HZ, PART_S, COUNT_S = (0.8, 2.0), 5.0, 15
SHORTEST_S, SURE_S = 4, 12  # Windows that can find a mover, and that can tell two apart.

_BREATH_HZ = 0.12, 0.8
_DRIFT = 4.0  # In that band, as a multiple of the noise's size.
# At short wavelengths the parts of one body seem unrelated, so less can be told from them.
_DYNAMIC_RANGE_DB, _WOUND_RANGE_DB = 35.0, 19.0
# For a last dimension that is this far under the first, the dependence that makes it no source.
_WEAKER_DB, _DEPENDENCE = (6, 12, 23, 31), (1.0, 0.62, 0.5, 0.18)
_CLEAR = 30.0  # Times the noise.
_TINY = 1e-300


class SourceFinder:
    """A body is no point, and a receiver's I and Q are not perfect. So one person can fill more
    than one dimension, but the others are weak, and follow the first.
    """

    def __init__(
        self, samp_rate: float, carrier_hz: float, separation: str, false_alarm: float
    ) -> None:
        check_separation(separation)
        self._samp_rate, self._separation = samp_rate, separation
        check_range("the false-alarm rate", false_alarm, *FALSE_ALARMS)
        self._range_db = _WOUND_RANGE_DB if may_wind(carrier_hz) else _DYNAMIC_RANGE_DB
        self._hearts, self._breaths = (
            Glrt(samp_rate, band_hz, part_s, false_alarm / 2, self._range_db)
            for band_hz, part_s in ((HEART_HZ, PART_S), (_BREATH_HZ, COUNT_S))
        )

    def find(self, window: Complex) -> tuple[Complex, Real]:
        """Each mover's signature, as a row of unit length, and its power over the noise.

        window [n, antennas] has noise of unit power.
        """
        recent = window[-round(COUNT_S * self._samp_rate) :]
        most = max(
            len(self._hearts.rhythms_hz(recent)), len(self._breaths.rhythms_hz(recent / _DRIFT))
        )
        changes = changes_of(window, self._samp_rate)
        spread = _powers(changes @ signal_subspace(changes, most).conj())
        weaker_db = 10 * np.log10(spread[:1] / spread)
        for count in range(np.sum(weaker_db < self._range_db), 0, -1):
            signatures = signatures_of(window, self._samp_rate, count, self._separation)
            if weaker_db[count - 1] > _WOUND_RANGE_DB and _has_neighbours(signatures):
                continue  # A trunk is wide, and its sides sway and beat each in their own way.
            weights = np.linalg.pinv(signatures).T
            most_dependent = np.interp(weaker_db[count - 1], _WEAKER_DB, _DEPENDENCE)
            if most_dependent == 1 or self._dependence(window @ weights) < most_dependent:
                return signatures.T, _powers(changes @ weights)
        return np.empty((0, window.shape[1]), complex), np.empty(0)

    def _dependence(self, outputs: Complex) -> float:
        return max(
            _share_explained(output, np.delete(outputs, i, axis=1), self._samp_rate)
            for i, output in enumerate(outputs.T)
        )


def _has_neighbours(signatures: Complex) -> bool:
    """Whether any two of these columns share most of their power, as within one beamwidth."""
    return any(likeness(a, b) > 0.5 for a, b in combinations(signatures.T, 2))


def _share_explained(signal: Complex, by: Complex, samp_rate: float) -> float:
    """How much of a signal is a smooth function of the places and speeds of others [n, k].

    Breaths can match by chance, so every band that is clear of the noise counts alike.
    """
    place = (by - by.mean(axis=0)) / (by.std(axis=0) + _TINY)
    speed = np.gradient(place, axis=0)
    terms = np.column_stack([place, speed, place**2, place * speed, np.abs(place) ** 2])
    wanted, basis = np.split(spectra_of(as_real(np.c_[signal, terms]), samp_rate), [2], axis=1)
    levels = uniform_filter1d(np.sum(np.abs(wanted) ** 2, axis=1), len(wanted) // 20 + 1)
    heed = (np.sqrt(np.abs(levels)) / (levels + _CLEAR))[:, None]
    wanted, basis = (np.concatenate([x.real, x.imag]) for x in (heed * wanted, heed * basis))
    rest = wanted - basis @ np.linalg.lstsq(basis, wanted, rcond=1e-9)[0]
    # Each term explains one value by chance, of as many as are clear.
    clear = levels / (levels + _CLEAR)
    n_values = 2 * np.sum(clear**2) ** 2 / (np.sum(clear**4) + _TINY)
    unexplained = np.sum(rest**2) / (np.sum(wanted**2) + _TINY)
    return float(1 - unexplained / max(0.3, 1 - basis.shape[1] / (n_values + _TINY)))


def _powers(changes: Complex) -> Real:
    return np.mean(changes.real**2 + changes.imag**2, axis=0) / 2 + _TINY

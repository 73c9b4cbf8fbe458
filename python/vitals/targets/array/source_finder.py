"""Decides how many things move in front of an array, and how each reaches the antennas."""

from itertools import combinations

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d
from scipy.signal.windows import tukey

from ...core.arrays import Complex, Real
from ...core.choices import SEPARATIONS
from ...core.errors import InputError, check_range
from ...dsp.blind_separation import (
    acma,
    as_real,
    ica,
    joint_signatures,
    signal_subspace,
    spectra_of,
)
from ...dsp.glrt import FALSE_ALARMS, Glrt
from ...dsp.noise import noise_scales
from ...dsp.windows import changes_of
from ..phase_unwrapping import may_wind
from ..track import likeness

_HEART_HZ = 0.75, 2.0  # Here a heartbeat is nearly a sinusoid of constant size.


def check_separation(separation: str) -> None:
    if separation not in SEPARATIONS:
        raise InputError(
            f"the separation must be one of {', '.join(SEPARATIONS)}, got '{separation}'"
        )


def signatures_of(window: Complex, samp_rate: float, count: int, separation: str) -> Complex:
    """[channels, count], each of unit length. window [n, channels] has noise of unit power."""
    if separation == "joint":
        found = joint_signatures(window, samp_rate, count)
    else:
        # A small movement is a real signal, so I and Q are two views of it.
        analytic = _heart_band(window, samp_rate)
        mixture = analytic if separation == "acma" else analytic.real
        sources = (ica if separation == "ica" else acma)(mixture, count)
        found = _as_complex(np.linalg.lstsq(sources, mixture, rcond=None)[0])
    return found / (np.linalg.norm(found, axis=0) + 1e-300)


def _heart_band(window: Complex, samp_rate: float) -> Complex:
    """The analytic signal of each I and each Q."""
    steps = as_real(np.diff(window, axis=0))
    spectra = fft.fft(steps * tukey(len(steps), 0.1)[:, None], axis=0)
    hz = fft.fftfreq(len(steps), 1 / samp_rate)
    inside = (hz >= _HEART_HZ[0]) & (hz <= _HEART_HZ[1])
    spectra *= (inside / np.maximum(hz, _HEART_HZ[0]))[:, None]
    return fft.ifft(spectra, axis=0)


def _as_complex(rows: Complex) -> Complex:
    """Rows of I and Q gains, each of which an analytic source has turned by a phase of its own."""
    turns = np.exp(-0.5j * np.angle(np.sum(rows**2, axis=1, keepdims=True) + 0j))
    return np.ascontiguousarray((rows * turns).real).view(complex).T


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


_RATE = 50  # Samples a second, or up to twice that.


class SlowWindow:
    """The recent past of an array's channels, slow enough for its statistics.

    Holds block means since the last break.
    """

    def __init__(self, samp_rate: float, n_channels: int, longest_s: float) -> None:
        self._size = max(1, int(samp_rate / _RATE))
        self.rate = samp_rate / self._size
        self._longest = round(longest_s * self.rate)
        self._slow: Complex = np.empty((0, n_channels), complex)
        self._pending = self._slow

    @property
    def duration_s(self) -> float:
        return len(self._slow) / self.rate

    def clear(self) -> None:
        self._slow = self._pending = self._slow[:0]

    def add(self, samples: Complex) -> None:
        """A lost sample is a break."""
        if not np.isfinite(samples).all():
            self.clear()
            return
        samples = np.concatenate([self._pending, samples])
        whole, self._pending = np.split(samples, [len(samples) // self._size * self._size])
        means = whole.reshape(-1, self._size, samples.shape[1]).mean(axis=1)
        self._slow = np.concatenate([self._slow, means])[-self._longest :]

    def last(self, seconds: float) -> Complex:
        return self._slow[-round(seconds * self.rate) :]

    def whitened(self, seconds: float) -> tuple[Complex, Real]:
        """The last seconds without their mean and with noise of unit power, and the scales."""
        window = self.last(seconds)
        window = window - window.mean(axis=0)
        scales = noise_scales(window)
        return window * scales, scales

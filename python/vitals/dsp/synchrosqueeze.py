"""The synchrosqueezed wavelet transform, its ridges and waveforms (Zhao et al. 2017, IV-B)."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.ndimage import uniform_filter1d

from .._native import SCALES_AT_ONCE, squeeze
from ..core.arrays import Complex, Real

_VOICES = 24  # Frequencies an octave.
_MORLET = 9.0  # Radians per standard deviation of the envelope.
_RIDGE_VOICES = 4  # To each side.
# A scale's envelope changes slowly. Cubics through so many points follow it to 1e-5.
_POINTS_PER_CYCLE = 3.5


@dataclass(frozen=True)
class Ridge:
    hz: Real  # The instantaneous frequency at each sample.
    wave: Real


@dataclass(frozen=True)
class _Band:
    """Neighbouring scales. Each takes the FFT bins around its own centre."""

    centres: list[int]
    bins: NDArray[np.intp]  # By offset from the centre, and scale.
    filters: NDArray[np.complex64]  # For values and for slopes, by offset and scale.


class Squeezed:
    """The transform of a real window, between two frequencies."""

    def __init__(self, x: Real, samp_rate: float, low_hz: float, high_hz: float) -> None:
        n = len(x)
        n_fft = fft.next_fast_len(2 * n)
        before = (n_fft - n) // 2
        self._samp_rate, self._bin_hz = samp_rate, samp_rate / n_fft
        self.hz, bands = _morlet_bank(n_fft, self._bin_hz, low_hz, high_hz)

        self._unit = float(np.ptp(x)) or 1.0  # Single precision then holds any input's powers.
        padded = np.pad((x - x.mean()) / self._unit, (before, n_fft - n - before), "reflect")
        spectrum = fft.rfft(padded, norm="forward").astype(np.complex64)
        # By frequency and time: the real and imaginary parts, the power, and that times the bin.
        self._cells = np.zeros((len(self.hz), n, 4), np.float32)
        self._parts = self._cells.view(np.complex64)[..., 0]
        lowest = self.hz[0] / self._bin_hz
        for band in bands:
            filtered = band.filters * spectrum.take(band.bins, mode="clip")
            points = fft.ifft(filtered, axis=1, norm="forward", overwrite_x=True)
            squeeze(points, band.centres, n_fft, self._cells, before, lowest, _VOICES)

    @property
    def transform(self) -> Complex:
        """By frequency and time. The real parts of all rows add up to the signal."""
        return self._unit * self._parts.astype(complex)

    def ridge(self, low_hz: float, high_hz: float) -> Ridge:
        """Follow the strongest component in a band, and rebuild it."""
        rows = self._strongest_rows(low_hz, high_hz)
        near = rows + np.arange(-_RIDGE_VOICES, _RIDGE_VOICES + 1)[:, None]
        exists = (near >= 0) & (near < len(self.hz))
        indices = near * len(rows) + np.arange(len(rows))
        cells = self._cells.reshape(-1, 4).take(indices, axis=0, mode="clip")
        cells[~exists] = 0
        real, _, power, moment = cells.sum(axis=0).astype(float).T
        return Ridge(self._bin_hz * moment / np.maximum(power, 1e-300), self._unit * real)

    def _strongest_rows(self, low_hz: float, high_hz: float) -> NDArray[np.intp]:
        first, end = np.searchsorted(self.hz, low_hz), np.searchsorted(self.hz, high_hz, "right")
        # The bank has rows to spare beyond the band, so each row in it has two neighbours.
        first = np.clip(first, 1, len(self.hz) - 2)
        end = np.clip(end, first + 1, len(self.hz) - 1)
        size = np.abs(self._parts[first - 1 : end + 1])
        # Judged over a few cycles, so that the ridge does not hop between components.
        cycles = max(1, int(3 * self._samp_rate / np.sqrt(low_hz * high_hz)))
        return first + uniform_filter1d(size[:-2] + size[1:-1] + size[2:], cycles).argmax(axis=0)


def synchrosqueezed_hz(x: Real, samp_rate: float, low_hz: float, high_hz: float) -> float:
    """The mean instantaneous frequency, away from the window's ends."""
    hz = Squeezed(x, samp_rate, low_hz, high_hz).ridge(low_hz, high_hz).hz
    return float(np.mean(hz[len(hz) // 6 : -len(hz) // 12]))


@lru_cache(8)
def _morlet_bank(
    n_fft: int, bin_hz: float, low_hz: float, high_hz: float
) -> tuple[Real, list[_Band]]:
    """The scales' frequencies, and their filters."""
    # Half an octave spare, for the skirts of a component at the band's edge.
    hz = low_hz * 2 ** np.arange(-0.5, np.log2(high_hz / low_hz) + 0.5, 1 / _VOICES)
    starts = range(0, len(hz), SCALES_AT_ONCE)
    return hz, [_band(hz[start : start + SCALES_AT_ONCE] / bin_hz, n_fft) for start in starts]


def _band(peak_bins: Real, n_fft: int) -> _Band:
    n_points = min(n_fft, fft.next_fast_len(int(_POINTS_PER_CYCLE * peak_bins[-1]) + 8, True))
    offsets = np.rint(fft.fftfreq(n_points) * n_points).astype(np.intp)[:, None]
    is_used = np.arange(SCALES_AT_ONCE) < len(peak_bins)
    peak_bins = np.resize(peak_bins, SCALES_AT_ONCE)
    centres = np.rint(peak_bins).astype(np.intp)
    bins = centres + offsets
    gains = _morlet(bins / peak_bins)
    # The faintest tails would become subnormal numbers, which are slow.
    gains *= is_used & (bins > 0) & (bins < n_fft / 2) & (gains > 1e-9)
    # Scaled so that the real parts of all scales add up to the signal.
    gains *= 2 / _morlet(2 ** np.arange(-2, 2, 1 / _VOICES)).sum()
    filters = np.array([gains, gains * 2j * np.pi * offsets / n_points], np.complex64)
    return _Band(centres.tolist(), bins, filters)


def _morlet(ratio: Real) -> Real:
    """The gain at a frequency that is so many times the scale's own."""
    return np.exp(-0.5 * (_MORLET * (ratio - 1)) ** 2)

"""The synchrosqueezed wavelet transform, its ridges and waveforms (Zhao et al. 2017, IV-B)."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from ..core.arrays import Complex, Real

_VOICES = 24  # Frequencies an octave.
_MORLET = 9.0  # Radians per standard deviation of the envelope.
_RIDGE_VOICES = 4  # To each side.


@dataclass(frozen=True)
class Ridge:
    hz: Real  # The instantaneous frequency at each sample.
    wave: Real


class Squeezed:
    """The transform of a real window, between two frequencies."""

    def __init__(self, x: Real, samp_rate: float, low_hz: float, high_hz: float) -> None:
        n = len(x)
        n_fft = fft.next_fast_len(2 * n)
        before = (n_fft - n) // 2
        spectrum = fft.fft(np.pad(x - x.mean(), (before, n_fft - n - before), "reflect"))
        self.hz, bank, bin_hz = _morlet_bank(n_fft, samp_rate, low_hz, high_hz)
        wavelets = fft.ifft(bank * spectrum)[:, before : before + n]
        slopes = fft.ifft(bank * (spectrum * bin_hz))[:, before : before + n]

        # Each coefficient moves to the frequency at which its own phase turns.
        power = np.abs(wavelets) ** 2
        turning_hz = (slopes * wavelets.conj()).real / np.maximum(power, 1e-300)
        rows = np.round(_VOICES * np.log2(np.maximum(turning_hz, 1e-9) / self.hz[0])).astype(int)
        keep = (rows >= 0) & (rows < len(self.hz))
        cells = (rows * n + np.arange(n))[keep]

        def gather(values: Real) -> Real:
            return np.bincount(cells, values[keep], wavelets.size).reshape(wavelets.shape)

        self.transform: Complex = gather(wavelets.real) + 1j * gather(wavelets.imag)
        self._power, self._moment = gather(power), gather(power * turning_hz)
        self._samp_rate = samp_rate

    def ridge(self, low_hz: float, high_hz: float) -> Ridge:
        """Follow the strongest component in a band, and rebuild it."""
        # Judged over a few cycles, so that the ridge does not hop between components.
        cycles = max(1, int(3 * self._samp_rate / np.sqrt(low_hz * high_hz)))
        strength = uniform_filter1d(uniform_filter1d(np.abs(self.transform), cycles), 3, axis=0)
        strength[(self.hz < low_hz) | (self.hz > high_hz)] = -1
        near = np.abs(np.arange(len(self.hz))[:, None] - strength.argmax(axis=0)) <= _RIDGE_VOICES
        hz = (self._moment * near).sum(axis=0) / np.maximum(
            (self._power * near).sum(axis=0), 1e-300
        )
        return Ridge(hz, (self.transform * near).sum(axis=0).real)


def synchrosqueezed_hz(x: Real, samp_rate: float, low_hz: float, high_hz: float) -> float:
    """The mean instantaneous frequency, away from the window's ends."""
    hz = Squeezed(x, samp_rate, low_hz, high_hz).ridge(low_hz, high_hz).hz
    return float(np.mean(hz[len(hz) // 6 : -len(hz) // 12]))


@lru_cache(8)
def _morlet_bank(n_fft: int, samp_rate: float, low_hz: float, high_hz: float) -> tuple[Real, ...]:
    """The scales' frequencies, their filters, and the frequency of each FFT bin."""
    # Half an octave spare, for the skirts of a component at the band's edge.
    hz = low_hz * 2 ** np.arange(-0.5, np.log2(high_hz / low_hz) + 0.5, 1 / _VOICES)
    bin_hz = fft.fftfreq(n_fft, 1 / samp_rate)
    bank = np.exp(-0.5 * (_MORLET * (bin_hz / hz[:, None] - 1)) ** 2) * (bin_hz > 0)
    # Scaled so that the real parts of all scales add up to the signal.
    ratios = 2 ** np.arange(-2, 2, 1 / _VOICES)
    return hz, 2 * bank / np.exp(-0.5 * (_MORLET * (ratios - 1)) ** 2).sum(), bin_hz

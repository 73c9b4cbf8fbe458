"""Filters and measures for a window of recent samples. None of them delays the signal."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from .. import _native
from ..core.arrays import Real, Samples

# Of finite values, without NumPy's overhead.
median, percentile, variance = _native.median, _native.percentile, _native.variance


class Tail:
    """The last values of a stream. Adding copies only the new ones, and changes no earlier view."""

    def __init__(self, values: Samples, longest: int) -> None:
        self.values, self._longest = values, longest
        self._store, self._end = values, len(values)

    def add(self, new: Samples) -> Samples:
        if self._end + len(new) > len(self._store):
            size = len(self.values) + len(new) + self._longest
            self._store = np.empty((size, *new.shape[1:]), self.values.dtype)
            self._end = len(self.values)
            self._store[: self._end] = self.values
        start, self._end = self._end, self._end + len(new)
        self._store[start : self._end] = new
        self.values = self._store[max(0, self._end - self._longest) : self._end]
        return self.values


def block_means(x: Samples, size: int) -> Samples:
    """Means of blocks that end with the last sample."""
    if x.dtype == float:
        return _native.block_means(x, size)
    if x.dtype == complex:
        return _native.echo_means(x, size)
    # mean() takes several times as long over short rows.
    return np.einsum("ij->i", x[len(x) % size :].reshape(-1, size)) / size


def changes_of(x: Samples, samp_rate: float) -> Samples:
    """Change over 0.4 s is breathing, and hardly ever the drift of furniture."""
    lag = max(1, round(0.4 * samp_rate))
    return x[lag:] - x[:-lag]


def levelled(x: Samples) -> Samples:
    """Without the straight line from its first sample to its last."""
    return x - x[0] - np.arange(len(x)) * ((x[-1] - x[0]) / max(1, len(x) - 1))


def smooth(x: Real, sigma: float) -> Real:
    """A Gaussian low-pass, which adds no ripples. The ends carry on along their slopes."""
    if x.dtype.kind == "c":
        return _native.smooth(x.real, sigma) + 1j * _native.smooth(x.imag, sigma)
    return _native.smooth(x, sigma)


def running_median(x: Real, size: int) -> Real:
    """Over an odd size. SciPy 1.15's median_filter corrupts memory on such input."""
    return np.median(sliding_window_view(np.pad(x, size // 2, "reflect"), size), axis=1)


def power_spectrum(x: Real, samp_rate: float, n_fft: int = 0) -> tuple[Real, Real]:
    """Frequencies and one-sided power per hertz, with a Hann window."""
    window, hz, scale, n_fft = _spectrum_plan(len(x), samp_rate, n_fft)
    spectrum = fft.rfft((x - 2 * x.dot(window) / (len(x) + 1)) * window, n_fft)
    return hz, scale * (spectrum * spectrum.conj()).real


def vertex(y: Real, index: Real | int) -> Real:
    """Where the parabola through a local maximum and its neighbours peaks."""
    left, middle, right = y[index - 1], y[index], y[index + 1]
    return index + 0.5 * (right - left) / np.maximum(2 * middle - left - right, 1e-300)


@lru_cache(16)
def hann(n: int) -> Real:
    return np.hanning(n + 2)[1:-1]


@lru_cache(16)
def _spectrum_plan(n: int, samp_rate: float, n_fft: int) -> tuple[Real, Real, float, int]:
    """The window, whose sum is (n + 1) / 2; the frequencies; the scale of power; the FFT's size."""
    window, n_fft = hann(n), fft.next_fast_len(max(n_fft, n), real=True)
    return window, fft.rfftfreq(n_fft, 1 / samp_rate), 2 / (samp_rate * window.dot(window)), n_fft

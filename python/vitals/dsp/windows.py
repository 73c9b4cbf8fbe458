"""Filters and measures for a window of recent samples. None of them delays the signal."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from .._native import correlate
from ..core.arrays import Real, Samples


def block_means(x: Samples, size: int) -> Samples:
    """Means of blocks that end with the last sample."""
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
    taps = _gaussian(round(sigma, 1) or 0.1)
    reach = len(taps) // 2
    if reach < len(x):  # The same as np.pad, which takes longer than the filter.
        padded = np.concatenate([2 * x[0] - x[reach:0:-1], x, 2 * x[-1] - x[-2 : -reach - 2 : -1]])
    else:
        padded = np.pad(x, reach, mode="reflect", reflect_type="odd")
    if padded.dtype.kind == "c":
        return correlate(padded.astype(complex, copy=False).view(float), taps, 2).view(complex)
    return correlate(padded, taps, 1)


def median(x: Real) -> float:
    """np.median of a few finite values, without its overhead."""
    ordered = np.sort(x)
    return float(ordered[(len(x) - 1) // 2] + ordered[len(x) // 2]) / 2


def percentile(x: Real, percent: float) -> float:
    """np.percentile of a few finite values, without its overhead."""
    return float(np.interp(percent / 100 * (len(x) - 1), np.arange(len(x)), np.sort(x)))


def running_median(x: Real, size: int) -> Real:
    """Over an odd size. SciPy 1.15's median_filter corrupts memory on such input."""
    return np.median(sliding_window_view(np.pad(x, size // 2, "reflect"), size), axis=1)


def power_spectrum(x: Real, samp_rate: float, n_fft: int = 0) -> tuple[Real, Real]:
    """Frequencies and one-sided power per hertz, with a Hann window."""
    window = hann(len(x))
    n_fft = fft.next_fast_len(max(n_fft, len(x)), real=True)
    spectrum = fft.rfft((x - np.dot(x, window) / window.sum()) * window, n_fft)
    scale = 2 / (samp_rate * np.dot(window, window))
    return fft.rfftfreq(n_fft, 1 / samp_rate), scale * (spectrum.real**2 + spectrum.imag**2)


def vertex(y: Real, index: Real | int) -> Real:
    """Where the parabola through a local maximum and its neighbours peaks."""
    left, middle, right = y[index - 1], y[index], y[index + 1]
    return index + 0.5 * (right - left) / np.maximum(2 * middle - left - right, 1e-300)


@lru_cache(16)
def hann(n: int) -> Real:
    return np.hanning(n + 2)[1:-1]


@lru_cache(256)
def _gaussian(sigma: float) -> Real:
    reach = int(3.5 * sigma) + 1
    taps = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    return taps / taps.sum()

"""The textbook rate estimators (Yavari 2015, 2.6).

Each takes a window that was band-passed to low_hz..high_hz, and returns a frequency in that
band, or NaN. They always find something: purity() says whether to believe it.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import signal

from ..core.arrays import Real, Samples
from .windows import power_spectrum, vertex

_CLIP_LEVEL = 0.4


def band_pass(x: Samples, samp_rate: float, low_hz: float, high_hz: float) -> Samples:
    """As SciPy's sosfiltfilt, which spends most of its time on the filter's resting state."""
    sections, at_rest = _band_filter(samp_rate, low_hz, high_hz)
    edge = len(x) // 4
    y = np.concatenate([2 * x[0] - x[edge:0:-1], x, 2 * x[-1] - x[-2 : -edge - 2 : -1]])
    for _ in range(2):
        y = signal.sosfilt(sections, y, zi=at_rest * y[0])[0][::-1]
    return y[edge : edge + len(x)]


def fft_hz(x: Real, samp_rate: float, low_hz: float, high_hz: float) -> float:
    hz, power = power_spectrum(x, samp_rate, 8 * len(x))
    return hz[1] * _highest_peak(power, low_hz / hz[1], high_hz / hz[1])


def autocorrelation_hz(x: Real, samp_rate: float, low_hz: float, high_hz: float) -> float:
    """Centre clipping keeps only the crests, which flattens the ripples between periods."""
    x = x * np.kaiser(len(x), 2)
    crests = np.where(np.abs(x) > _CLIP_LEVEL * np.percentile(np.abs(x), 98), x, 0.0)
    likeness = signal.correlate(crests, crests)[len(x) - 1 :]
    shortest = samp_rate / high_hz
    lag = _highest_peak(likeness, shortest, samp_rate / low_hz)
    # What repeats with one period also does with two, and the samples may fit that better.
    for k in (4, 3, 2):
        part = _highest_peak(likeness, max(shortest, 0.9 * lag / k), 1.1 * lag / k)
        if part > 0 and likeness[round(part)] > 0.75 * likeness[round(lag)]:
            return samp_rate * k / lag
    return samp_rate / lag


def peak_count_hz(x: Real, samp_rate: float, low_hz: float, high_hz: float) -> float:
    peaks = signal.find_peaks(x, distance=max(1, samp_rate / high_hz), prominence=x.std())[0]
    if len(peaks) < 3:
        return math.nan
    places = vertex(x, peaks)
    hz = samp_rate * (len(places) - 1) / (places[-1] - places[0])
    return float(hz) if low_hz <= hz <= high_hz else math.nan


def purity(x: Real, samp_rate: float, hz: float) -> float:
    """The share of the power in a line at hz, and in its harmonics."""
    grid, power = power_spectrum(x, samp_rate, 4 * len(x))
    width = max(0.05 * hz, 1.5 * samp_rate / len(x))
    line = power[np.abs(grid - hz) < width].sum()
    harmonics = sum(power[np.abs(grid - k * hz) < width + 0.03 * k * hz].sum() for k in (2, 3))
    # Harmonics cannot stand in for a missing fundamental.
    return float(min(1.0, (line + min(harmonics, line)) / (power.sum() or math.inf)))


def _highest_peak(y: Real, first: float, last: float) -> float:
    peaks = signal.find_peaks(y)[0]
    peaks = peaks[(peaks >= first) & (peaks <= last)]
    return float(vertex(y, peaks[np.argmax(y[peaks])])) if len(peaks) else math.nan


@lru_cache(16)
def _band_filter(samp_rate: float, low_hz: float, high_hz: float) -> tuple[Real, Real]:
    band = 0.9 * low_hz, 1.1 * high_hz
    sections = signal.butter(3, band, "bandpass", fs=samp_rate, output="sos")
    return sections, signal.sosfilt_zi(sections)

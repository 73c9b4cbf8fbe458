"""The spectral line of a pulse waveform. Unlike a chest's, its fundamental is its strongest."""

from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from ..core.arrays import Complex, Real
from ..dsp.windows import block_means, median
from .roi_samples import EVEN_RATE_HZ

WINDOW_S = 12
_BLOCK = 5
_RATE_HZ = EVEN_RATE_HZ / _BLOCK
_N_FFT = 1024
_HZ = fft.rfftfreq(_N_FFT, 1 / _RATE_HZ)
_RATES_HZ = np.geomspace(38 / 60, 200 / 60, 140)
_WIDTHS_HZ = 0.07 + 0.04 * _RATES_HZ
_SKIRT_HZ = 0.45
_LOWEST_HZ = 0.4
_SECOND = 0.5  # What the second harmonic counts for.
_TAPER = 0.5
_BEAT_WIDTH = 0.22  # Of the rate: the band in which the beats are timed.


def _bands(low_hz: Real, high_hz: Real) -> Real:
    inside = (np.maximum(low_hz, _LOWEST_HZ)[:, None] <= _HZ) & (high_hz[:, None] >= _HZ)
    return inside / np.maximum(inside.sum(axis=1, keepdims=True), 1)


_LINES, _HARMONICS = (
    _bands(k * (_RATES_HZ - _WIDTHS_HZ), k * (_RATES_HZ + _WIDTHS_HZ)) for k in (1, 2)
)
_BELOW = _bands(_RATES_HZ - 1.3 * _WIDTHS_HZ - _SKIRT_HZ, _RATES_HZ - 1.3 * _WIDTHS_HZ)
_ABOVE = _bands(_RATES_HZ + 1.3 * _WIDTHS_HZ, _RATES_HZ + 1.3 * _WIDTHS_HZ + _SKIRT_HZ)


class Line(NamedTuple):
    hz: float
    clarity: float  # Its power over that on either side of it.


class Spectrum:
    """Of the slope in the last WINDOW_S, with jolts turned down."""

    def __init__(self, waveform: Real) -> None:
        slope = levelled(np.diff(block_means(waveform[-WINDOW_S * EVEN_RATE_HZ :], _BLOCK)))
        edges = np.minimum(np.linspace(0, 2, len(slope)), np.linspace(2, 0, len(slope))) / _TAPER
        taper = np.sin(np.pi / 2 * np.minimum(edges, 1)) ** 2
        power = np.abs(fft.rfft((slope - slope.mean()) * taper, _N_FFT)) ** 2 + 1e-300
        lines, self._skirts = _LINES @ power, (_BELOW + _ABOVE) @ power / 2
        self._clarity = lines / self._skirts
        # The slope favours high rates. Halfway back to the waveform, neither end is favoured.
        own = np.maximum(lines - self._skirts, 0)
        self._strength = (own + _SECOND * np.minimum(_HARMONICS @ power, 2 * own)) / _RATES_HZ

    @property
    def line(self) -> Line:
        return self.near(_RATES_HZ[self._strength.argmax()])

    def near(self, hz: float) -> Line:
        close = np.abs(np.log(_RATES_HZ / np.clip(hz, _RATES_HZ[0], _RATES_HZ[-1]))) < 0.05
        best = np.flatnonzero(close)[self._clarity[close].argmax()]
        return Line(float(_RATES_HZ[best]), float(self._clarity[best]))


def around(x: Real, hz: float, width: float = _BEAT_WIDTH) -> Complex:
    """The band about a rate, as an analytic signal, along the first axis."""
    turns = np.exp(2j * np.pi * hz / EVEN_RATE_HZ * np.arange(len(x))).reshape(
        -1, *[1] * (x.ndim - 1)
    )
    sigma = EVEN_RATE_HZ / (2 * np.pi * width * hz)
    return 2 * turns * gaussian_filter1d(x / turns, sigma, axis=0, mode="constant", truncate=3)


def crests_of(waveform: Real, hz: float, end_s: float) -> Real:
    """The times at which the fundamental peaks."""
    slope = levelled(np.gradient(waveform), EVEN_RATE_HZ)
    turns = np.unwrap(np.angle(around(slope, hz))) / (2 * np.pi) - 0.25
    turns = np.maximum.accumulate(turns)
    times = end_s - np.arange(len(turns))[::-1] / EVEN_RATE_HZ
    return np.interp(np.arange(np.ceil(turns[0]), turns[-1]), turns, times)


def levelled(x: Real, rate_hz: float = _RATE_HZ) -> Real:
    power = gaussian_filter1d(x**2, 0.3 * rate_hz)
    return x / np.sqrt(np.maximum(power, 1.5 * median(power)) + 1e-300)

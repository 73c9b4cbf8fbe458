"""Measures that tell a person from noise and drift.

All are ratios, so the signal's scale does not matter.
"""

import math

import numpy as np

from ...core.arrays import Real
from ...dsp.windows import block_means, levelled, median, power_spectrum, smooth
from ...targets.trace import TRACE_RATE, Trace
from ..breathing.peaks import WAVE_RATE, Breaths

_RATE = 100
_CYCLE, _CREST = np.linspace(0, 1, 17), np.linspace(-1, 1, 15)  # Where each is sampled.
_TINY = 1e-300


class Levels:
    """Power in bands, in dB over the receiver's noise."""

    def __init__(self, trace: Trace, seconds: float) -> None:
        x = block_means(trace.movement[-int(seconds * TRACE_RATE) :], TRACE_RATE // _RATE)
        self._hz, self._power = power_spectrum(levelled(x), _RATE)
        top_hz = min(trace.bandwidth_hz, 30.0)
        # The median ignores hum and heart sounds; it is ln 2 of the mean for noise.
        self.noise = median(self._band(0.5 * top_hz, top_hz)) / math.log(2) + _TINY

    def db(self, low_hz: float, high_hz: float) -> float:
        return 10 * math.log10(self._band(low_hz, high_hz).mean() / self.noise + _TINY)

    def _band(self, low_hz: float, high_hz: float) -> Real:
        return self._power[self._hz.searchsorted(low_hz) : self._hz.searchsorted(high_hz, "right")]


def breath_likeness(breaths: Breaths) -> float:
    """How much better than chance the breaths resemble one another.

    Drift has peaks too, but its cycles differ in length, depth and shape.
    """
    if len(breaths.times) < 3:
        return 0.0
    wave = smooth(breaths.wave, 0.04 * breaths.period_s * WAVE_RATE)
    edges = _middles(breaths, wave)[-11:]
    lengths = np.diff(edges)
    grid = edges[:-1, None] + lengths[:, None] * _CYCLE
    slopes = np.diff(np.interp(grid, breaths.wave_times, wave))
    slopes -= slopes.mean(axis=1, keepdims=True)
    energy = np.sum(slopes**2, axis=1)
    shape = np.sum(np.diff(slopes, axis=0) ** 2, axis=1) / (energy[1:] + energy[:-1] + _TINY)
    timing = np.diff(np.log(lengths)) ** 2
    each = np.clip(-np.log((shape + 2 * timing + _TINY) / 0.25), -1.0, 2.0)
    return float(np.max(np.cumsum(each[::-1])))  # Over the best run up to now.


def _middles(breaths: Breaths, wave: Real) -> Real:
    """The middle of each crest. On a flat one, the highest point is a matter of chance."""
    reach_s = min(0.3 * breaths.period_s, 0.45 * np.diff(breaths.times).min())
    grid = breaths.times[:, None] + reach_s * _CREST
    crests = np.interp(grid, breaths.wave_times, wave)
    weights = np.maximum(crests - crests[:, 7:8] + 0.3 * breaths.depths[:, None], _TINY)
    return np.sum(grid * weights, axis=1) / weights.sum(axis=1)

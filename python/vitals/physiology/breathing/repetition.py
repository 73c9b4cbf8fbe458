"""The breathing's period from when the wave repeats, where its peaks cannot be counted.

One mixer gives the cosine of the echo's phase, which folds a breath into several swings
(Yavari 2015, 2.2.1). Sway adds swings of its own, and hides others.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.signal import find_peaks

from ...core.arrays import Real
from ...dsp.windows import smooth, vertex
from .peaks import WAVE_RATE, Breaths

_WINDOW_S, _SWAY_WINDOW_S = 32, 45
_LAGS_S = 0.9, 14.0
_TREND_S = 3.0
_ALIKE = 0.15  # The least that one period resembles another.
_AS_GOOD = 0.88  # A wave repeats after two periods nearly as well as after one.
_OF_VALUES = 0.7  # The rest of the weight is the speed's, which a fold changes least.
_TINY = 1e-300


class Repetition(NamedTuple):
    period_s: float
    correlation: float  # Of the wave with itself, a period later.
    rival: float  # The best at a shorter lag, as a share of that.

    def fits(self, rate_bpm: float, share: float = 0.1) -> bool:
        return abs(rate_bpm - 60 / self.period_s) < share * max(15, rate_bpm)


NO_REPETITION = Repetition(_LAGS_S[1], 0.0, 1.0)


def through_folds(wave: Real) -> Repetition:
    values, speeds = _values_and_speeds(wave[-_WINDOW_S * WAVE_RATE :])
    return _best(_OF_VALUES * _correlation(values) + (1 - _OF_VALUES) * _correlation(speeds))


def through_sway(wave: Real, period_s: float) -> Repetition:
    """Sway is slow, so it is least in the acceleration. period_s need only be rough."""
    blur = min(0.4, 0.13 * period_s) * WAVE_RATE
    bends = np.diff(smooth(wave, blur), 2)[-_SWAY_WINDOW_S * WAVE_RATE : -round(blur)]
    return _best(_correlation(bends))


def repeats_of(breaths: Breaths, period_s: float, earlier: Real) -> Breaths:
    """One mark for each period of a folded wave, at the same point as the earlier marks."""
    period, times = round(period_s * WAVE_RATE), breaths.wave_times
    values, speeds = _values_and_speeds(breaths.wave)
    earlier = earlier[(earlier > times[period]) & (earlier < times[-1])]
    end = (
        times.searchsorted(earlier[-1])
        if len(earlier)
        else len(times) - period + np.argmax(speeds[-period:])
    )
    likeness = np.zeros(len(times))
    for x, weight in (values, _OF_VALUES), (speeds, 1 - _OF_VALUES):
        windows = sliding_window_view(x, period)
        windows = windows - windows.mean(axis=1, keepdims=True)
        energy, own = np.sum(windows**2, axis=1), max(0, end + 1 - period)
        likeness[period - 1 :] += (
            weight * 2 * (windows @ windows[own]) / (energy + energy[own] + _TINY)
        )
    peaks = find_peaks(likeness, _ALIKE, distance=0.65 * period)[0]
    depths = np.full(len(peaks), np.ptp(breaths.wave))
    return replace(breaths, times=times[peaks], depths=depths, period_s=period_s)


def _values_and_speeds(wave: Real) -> tuple[Real, Real]:
    speeds = np.abs(np.gradient(smooth(wave, 0.075 * WAVE_RATE)))
    return smooth(wave, 0.25 * WAVE_RATE), smooth(speeds, 0.3 * WAVE_RATE)


def _correlation(x: Real) -> Real:
    """At each lag, over the power of the two parts that overlap."""
    x, n = x - smooth(x, _TREND_S * WAVE_RATE), len(x)
    lags = np.arange(int(min(0.55 * n, _LAGS_S[1] * WAVE_RATE)))
    products = fft.irfft(np.abs(fft.rfft(x, 2 * n)) ** 2)[lags]
    energy = np.append(0, np.cumsum(x**2))
    return 2 * products / (energy[n - lags] + energy[n] - energy[lags] + _TINY)


def _best(correlation: Real) -> Repetition:
    lags = find_peaks(correlation, 0.01)[0]
    if not len(lags := lags[lags >= _LAGS_S[0] * WAVE_RATE]):
        return NO_REPETITION
    lag = lags[np.argmax(correlation[lags] >= _AS_GOOD * correlation[lags].max())]
    rival = correlation[lags[lags < 0.8 * lag]].max(initial=0) / correlation[lag]
    return Repetition(float(vertex(correlation, lag)) / WAVE_RATE, correlation[lag], rival)

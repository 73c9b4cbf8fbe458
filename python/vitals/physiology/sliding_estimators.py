"""The published estimators and separators streaming over a displacement."""

import math
from collections.abc import Iterator

import numpy as np

from .._native import kernel
from ..core.arrays import Real, Samples
from ..core.errors import check_range
from ..core.records import Record
from ..core.stage import Step
from ..dsp import rates
from ..dsp.synchrosqueeze import Squeezed
from .breathing.model import without_breathing
from .breathing.peaks import WAVE_RATE, BreathFinder
from .heart.spectral import Estimator

_BREATH_BAND, _HEART_BAND = (0.1, 0.7), (0.7, 3.0)  # Zhao's.


class _Windows:
    """Resamples to WAVE_RATE, and gives the latest window at the end of each second."""

    def __init__(self, samp_rate: float, window_s: float) -> None:
        check_range("samp_rate", samp_rate, 5, 1e6)
        self._resampler = kernel.ddc(samp_rate, 0.0, WAVE_RATE)
        self._size = round(window_s * WAVE_RATE)
        self._window, self._pending = np.empty(0), np.empty(0)
        self._t = 0

    def process(self, x: Real) -> Iterator[tuple[int, Real]]:
        self._pending = np.append(self._pending, self._resampler.process(x).real)
        while len(self._pending) >= WAVE_RATE:
            second, self._pending = np.split(self._pending, [WAVE_RATE])
            self._window = np.append(self._window, second)[-self._size :]
            self._t += 1
            yield self._t, self._window


class SlidingRate:
    """A rate each second, once the window is full. It is withheld below min_purity."""

    def __init__(
        self,
        estimator: Estimator,
        samp_rate: float,
        low_bpm: float,
        high_bpm: float,
        window_s: float,
        min_purity: float,
    ) -> None:
        check_range("low_bpm", low_bpm, 2, 400)
        check_range("high_bpm", high_bpm, low_bpm + 1, 500)
        check_range("window_s", window_s, max(3, 120 / low_bpm), 300)
        check_range("min_purity", min_purity, 0, 1)
        self._estimator, self._min_purity = estimator, min_purity
        self._band = low_bpm / 60, high_bpm / 60
        self._window_s = window_s
        self._windows = _Windows(samp_rate, window_s)

    def process(self, x: Real) -> list[Record]:
        return [self._rate(t, w) for t, w in self._windows.process(x) if t >= self._window_s]

    def _rate(self, t: int, window: Real) -> Record:
        hz, purity = math.nan, 0.0
        if np.isfinite(window).all() and np.ptp(window) > 0:
            window = rates.band_pass(window, WAVE_RATE, *self._band)
            hz = self._estimator(window, WAVE_RATE, *self._band)
            purity = rates.purity(window, WAVE_RATE, hz)
        rate = float(60 * hz) if purity >= self._min_purity and hz > 0 else None
        return {"type": "rate", "t": float(t), "rate_bpm": rate, "purity": purity}


class Separator(Step):
    """A displacement in, and its parts at WAVE_RATE out.

    Each sample is worked out latency_s later, from a window that holds its past and its future.
    """

    is_real = True
    n_outputs: int
    latency_s: int

    def __init__(self, samp_rate: float) -> None:
        self._windows = _Windows(samp_rate, 40)
        super().__init__(samp_rate, WAVE_RATE, 1, self.n_outputs)

    def process(self, samples: Samples) -> Real:
        seconds = [np.empty((self.n_outputs, 0))]
        for t, window in self._windows.process(samples[:, 0]):
            if t <= self.latency_s:
                continue
            # Only what follows the last gap can be used.
            window = window[1 + np.flatnonzero(~np.isfinite(window)).max(initial=-1) :]
            end = len(window) - self.latency_s * WAVE_RATE
            if end < WAVE_RATE or np.ptp(window) == 0:
                seconds.append(np.full((self.n_outputs, WAVE_RATE), np.nan))
            else:
                seconds.append(self._separate(window)[:, end - WAVE_RATE : end])
        return np.concatenate(seconds, axis=1).T

    def _separate(self, window: Real) -> Real:
        raise NotImplementedError


class BreathSubtractor(Separator):
    """The movement without its breathing, and the breathing."""

    n_outputs, latency_s = 2, 3

    def __init__(self, samp_rate: float) -> None:
        super().__init__(samp_rate)
        self._finder = BreathFinder()

    def _separate(self, window: Real) -> Real:
        rest = without_breathing(window, self._finder.update(window, 0.0))
        return np.array([rest, window - rest])


class Synchrosqueezer(Separator):
    """The breath and heart waveforms, and their instantaneous rates per minute."""

    n_outputs, latency_s = 4, 12

    def _separate(self, window: Real) -> Real:
        squeezed = Squeezed(window, WAVE_RATE, _BREATH_BAND[0], _HEART_BAND[1])
        breath, heart = squeezed.ridge(*_BREATH_BAND), squeezed.ridge(*_HEART_BAND)
        return np.array([breath.wave, heart.wave, 60 * breath.hz, 60 * heart.hz])

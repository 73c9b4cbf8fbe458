"""A heart rate from one of the published line estimators, withheld unless the line is clear."""

import math
from collections import deque
from collections.abc import Callable

import numpy as np

from .._native import kernel
from ..core.arrays import Complex, Real
from ..dsp import rates
from ..dsp.state_space import state_space_hz
from ..dsp.synchrosqueeze import synchrosqueezed_hz
from ..dsp.windows import block_means
from ..people.trace import TRACE_RATE, Trace
from .breath_model import without_breathing
from .breathing import WAVE_RATE, Breaths
from .heart import Heart

Estimator = Callable[[Real, float, float, float], float]

MIN_PURITY = 0.6
LOOPBACK_RATE = 10

_LOW_HZ, _HIGH_HZ = 40 / 60, 180 / 60
_WINDOW_S = 12
_MODEL_S = 30
_STEADY_S = 5
_STEADY_SHARE = 0.05


def music_hz(x: Real, samp_rate: float, low_hz: float, high_hz: float) -> float:
    estimator = kernel.subspace_estimator(samp_rate, low_hz, high_hz, order=len(x) // 3)
    return estimator.estimate(x).rate_bpm / 60


ESTIMATORS: dict[str, Estimator] = {
    "music": music_hz,
    "sst": synchrosqueezed_hz,
    "ssm": state_space_hz,
    "fft": rates.fft_hz,
    "autocorrelation": rates.autocorrelation_hz,
    "peaks": rates.peak_count_hz,
}


class SpectralHeart:
    def __init__(self, estimator: Estimator) -> None:
        self._estimator = estimator
        self._recent_hz: deque[float] = deque(maxlen=_STEADY_S)

    def update(self, trace: Trace, breaths: Breaths) -> Heart:
        if trace.duration_s < _WINDOW_S:
            return Heart(reason="more signal is needed for the heart")
        x = _heart_band(breaths.wave, breaths)
        hz = self._estimate(x, trace, breaths)
        is_clear = _LOW_HZ <= hz <= _HIGH_HZ and rates.purity(x, WAVE_RATE, hz) >= MIN_PURITY
        self._recent_hz.append(hz if is_clear else math.nan)
        if len(self._recent_hz) < _STEADY_S or not np.ptp([*self._recent_hz]) < _STEADY_SHARE * hz:
            return Heart(reason="no steady line stands out in the heart's band")
        if _may_be_harmonic(hz, x, breaths):
            return Heart(reason="the strongest line may be a harmonic")
        return Heart(60 * hz)

    def _estimate(self, x: Real, trace: Trace, breaths: Breaths) -> float:
        return self._estimator(x, WAVE_RATE, _LOW_HZ, _HIGH_HZ)


class PsnsHeart(SpectralHeart):
    """Searches I and Q themselves, as Khunti does: phase noise multiplies only those."""

    def __init__(self, loopback: Complex) -> None:
        super().__init__(music_hz)
        self._loopback = loopback[-_WINDOW_S * LOOPBACK_RATE :]
        order = len(self._loopback) // 3
        self._psns = kernel.subspace_estimator(
            LOOPBACK_RATE, _LOW_HZ, _HIGH_HZ, "psns", order=order, n_signals=10
        )

    def _estimate(self, x: Real, trace: Trace, breaths: Breaths) -> float:
        iq = _heart_band(block_means(trace.signal, TRACE_RATE // WAVE_RATE), breaths)
        return self._psns.estimate(iq[:: WAVE_RATE // LOOPBACK_RATE], self._loopback).rate_bpm / 60


def _heart_band(wave: Real, breaths: Breaths) -> Real:
    rest = without_breathing(wave[-_MODEL_S * WAVE_RATE :], breaths)
    return rates.band_pass(rest, WAVE_RATE, _LOW_HZ, _HIGH_HZ)[-_WINDOW_S * WAVE_RATE :]


def _may_be_harmonic(hz: float, x: Real, breaths: Breaths) -> bool:
    """Of breathing, whose low harmonics no model removes fully, or of a slower heart."""
    recent = np.diff(breaths.times[-5:])
    multiple = hz * (recent.mean() if len(recent) else math.inf)
    if multiple < 2.4 or (multiple < 4.5 and abs(multiple - round(multiple)) < 0.15):
        return True
    return any(hz / k > _LOW_HZ and rates.purity(x, WAVE_RATE, hz / k) > 0.2 for k in (2, 3))

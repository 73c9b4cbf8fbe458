"""A heart rate from one of the published line estimators, withheld unless the line is clear."""

import math
from collections import deque
from collections.abc import Callable

import numpy as np

from ..._native import kernel
from ...core.arrays import Real, Samples
from ...core.findings import Cause, Finding
from ...dsp import rates
from ...dsp.state_space import state_space_hz
from ...dsp.synchrosqueeze import synchrosqueezed_hz
from ...dsp.windows import power_spectrum
from ..breathing.model import without_breathing
from ..breathing.peaks import WAVE_RATE, Breaths
from ..decision import Estimate
from ..echo import Echo

Band = tuple[float, float]
Estimator = Callable[[Real, float, float, float], float]

MIN_PURITY = 0.6

_LOW_HZ, _HIGH_HZ = 40 / 60, 180 / 60
_WHOLE = _LOW_HZ, _HIGH_HZ
_WINDOW_S = 12
_MODEL_S = 30
_BREATH_HARMONICS = 4.4
_ON_A_HARMONIC = 0.2
_SUBHARMONIC = 0.15
_STEADY_S = 7
_STEADY_SHARE = 0.05


def music_hz(x: Real, samp_rate: float, low_hz: float, high_hz: float) -> float:
    """For a camera's pulse, which is nearly one line. A chest needs SubspaceHeart."""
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
    def __init__(self, estimator: Estimator, min_purity: float = MIN_PURITY) -> None:
        self._estimator, self._min_purity = estimator, min_purity
        self._recent_hz: deque[float] = deque(maxlen=_STEADY_S)

    @property
    def is_promising(self) -> bool:
        """Whether the last second had a clear line."""
        return bool(self._recent_hz) and not math.isnan(self._recent_hz[-1])

    def update(self, echo: Echo, breaths: Breaths) -> Estimate:
        trace = echo.trace
        if trace.duration_s < _WINDOW_S:
            return Estimate(finding=Finding(Cause.LINE_TOO_SHORT, trace.duration_s, _WINDOW_S))
        # No model removes breathing's first harmonics fully, so the search starts above them.
        recent = np.diff(breaths.times[-6:])
        harmonic_hz = _BREATH_HARMONICS / recent.mean() if len(recent) else 0.0
        low_hz = max(_LOW_HZ, round(harmonic_hz, 1))
        if low_hz > 0.8 * _HIGH_HZ:
            self._recent_hz.clear()
            return Estimate(finding=Finding(Cause.CROWDED_BAND, low_hz, 0.8 * _HIGH_HZ))
        rest = _without_breathing(breaths.wave, breaths)
        band = _below_harmonics(rest, low_hz)
        x = _band(rest, band)
        hz = self._estimator(x, WAVE_RATE, *band)
        # Where breathing has no harmonics to remove, the model only takes part of the line.
        purity = max(rates.purity(y, WAVE_RATE, hz) for y in (x, _band(breaths.wave, band)))
        is_clear = band[0] <= hz <= band[1] and purity >= self._min_purity
        self._recent_hz.append(hz if is_clear else math.nan)
        if len(self._recent_hz) < _STEADY_S or not np.ptp([*self._recent_hz]) < _STEADY_SHARE * hz:
            return Estimate(finding=Finding(Cause.NO_LINE, purity, self._min_purity))
        if self._is_on_a_harmonic(recent) or _fundamental_hz(hz, _band(rest, _WHOLE), _LOW_HZ) < hz:
            return Estimate(finding=Finding(Cause.HARMONIC))
        return Estimate(60 * hz)

    def _is_on_a_harmonic(self, breath_intervals_s: Real) -> bool:
        """A slightly wrong centre for the arc bends breathing into one clean, high harmonic."""
        if not len(breath_intervals_s):
            return False
        multiple = np.mean([*self._recent_hz]) * breath_intervals_s[-4:].mean()
        return bool(abs(multiple - round(multiple)) < _ON_A_HARMONIC)


def _without_breathing(wave: Samples, breaths: Breaths) -> Samples:
    return without_breathing(wave[-_MODEL_S * WAVE_RATE :], breaths)


def _band(x: Samples, band: Band) -> Samples:
    return rates.band_pass(x, WAVE_RATE, *band)[-_WINDOW_S * WAVE_RATE :]


def _below_harmonics(rest: Real, low_hz: float) -> Band:
    """A beat is a pulse, and its second harmonic can be stronger than its first."""
    x = _band(rest, (low_hz, _HIGH_HZ))
    strongest_hz = rates.fft_hz(x, WAVE_RATE, low_hz, _HIGH_HZ)
    hz = _fundamental_hz(strongest_hz, x, low_hz)
    return low_hz, round(1.4 * hz, 1) if hz < strongest_hz else _HIGH_HZ


def _fundamental_hz(hz: float, x: Real, low_hz: float) -> float:
    """A half or a third of hz if there is a line there too, and else hz."""
    grid, power = power_spectrum(x, WAVE_RATE, 4 * len(x))
    line, *below = np.interp([hz, hz / 2, hz / 3], grid, power)
    parts = (hz / k for k, p in enumerate(below, 2) if p > _SUBHARMONIC * line)
    return next((part for part in parts if part > low_hz), hz)

"""Breathing from a camera.

It lifts the head and changes the skin's brightness, but so do sway and the light. So those count
as breaths only if the pulse keeps step with them, in its size or in the time between its beats.
"""

import numpy as np

from ..camera.glance import BACKGROUND, EVEN_RATE_HZ, PLACE, SKIN
from ..camera.pulse_line import around
from ..core.arrays import Real
from ..dsp.windows import block_means, smooth
from .breathing import WAVE_RATE, BreathFinder, Breaths
from .events import BREATH_WINDOW_S, rate_bpm
from .signal_quality import breath_likeness

_BLOCK = EVEN_RATE_HZ // WAVE_RATE
_SHORTEST_S = 15
_DRIFT_S, _BLUR_S, _PULSE_BEATS = 4.0, 0.35, 0.45
_SIDEBANDS = 0.3  # Of the heart rate.
_ALIKE = 4.0
_SAME, _UNEVEN = 0.15, 0.25
_SLOWEST_BPM = 8.0  # Blood pressure has its own waves, at about 6 a minute.
_BAND_HZ = 0.45  # Of the noise in a wave.
_SURPRISING = 10.0  # Two waves of noise reach this once in 2000 times.


class PulseBreaths:
    def __init__(self) -> None:
        self._finders: dict[str, BreathFinder] = {}
        self._leader = ""

    def update(self, glances: Real, waveform: Real, beats: Real, t: int, end_s: float) -> Real:
        """The times of the breaths, or none if they are in doubt."""
        if len(glances) < _SHORTEST_S * EVEN_RATE_HZ or len(beats) < 10:
            self._finders = {}
            return np.empty(0)
        interval_s = float(np.median(np.diff(beats)))
        pulse = around(waveform, 1 / interval_s, _SIDEBANDS)
        turning = np.gradient(np.unwrap(np.angle(pulse)))
        witnesses = [_wave(x, interval_s) for x in (np.abs(pulse), turning)]
        signs = _signs(glances)
        self._finders = {name: self._finders.get(name, BreathFinder()) for name in signs}
        found: dict[str, tuple[Real, float]] = {}
        for name, sign in signs.items():
            wave_end_s = end_s - (_BLOCK - 1) / 2 / EVEN_RATE_HZ
            breaths = self._finders[name].update(_wave(sign, interval_s), wave_end_s)
            rate = _even_rate(breaths.times, t) or 0.0
            is_likely = _SLOWEST_BPM < rate < 25 / interval_s and breath_likeness(breaths) > _ALIKE
            if is_likely and sum(_surprise(wave, breaths) for wave in witnesses) > _SURPRISING:
                found[name] = breaths.times, rate
        rates = [rate for _, rate in found.values()]
        if not found or np.ptp(rates) > _SAME * rates[0]:
            return np.empty(0)
        # Each sign peaks at another moment of the breath, so one is kept for as long as it lasts.
        self._leader = self._leader if self._leader in found else next(iter(found))
        return found[self._leader][0]


def _signs(glances: Real) -> dict[str, Real]:
    skin, light = np.nansum(glances[:, SKIN], axis=1), glances[:, BACKGROUND].sum(axis=1)
    signs = {"head": -glances[:, PLACE][:, 1], "level": skin / light if (light > 0).all() else skin}
    return {name: sign for name, sign in signs.items() if np.isfinite(sign).all() and np.ptp(sign)}


def _wave(x: Real, interval_s: float) -> Real:
    """At WAVE_RATE, without the pulse or drift."""
    wave = smooth(block_means(x, _BLOCK), max(_PULSE_BEATS * interval_s, _BLUR_S) * WAVE_RATE)
    return wave - smooth(wave, _DRIFT_S * WAVE_RATE)


def _even_rate(times: Real, t: int) -> float | None:
    intervals = np.diff(times[times >= t - BREATH_WINDOW_S])
    if len(intervals) < 3 or intervals.std() > _UNEVEN * intervals.mean():
        return None
    return rate_bpm(times, t, BREATH_WINDOW_S) if t - times[-1] < 2 * intervals.mean() else None


def _surprise(wave: Real, breaths: Breaths) -> float:
    """Minus the logarithm of the chance that noise would keep step with the breaths as well."""
    times, peaks = breaths.wave_times, breaths.times
    inside = (times > max(peaks[0], times[0] + 1)) & (times < min(peaks[-1], times[-1] - 1))
    slope, turns = np.gradient(wave)[inside], np.interp(times[inside], peaks, np.arange(len(peaks)))
    share = 2 * abs(np.mean(slope * np.exp(2j * np.pi * turns))) ** 2 / (np.mean(slope**2) + 1e-300)
    n_free = max(_BAND_HZ * len(slope) / WAVE_RATE - 1, 1)
    return float(-n_free * np.log(max(1 - share, 1e-3)))

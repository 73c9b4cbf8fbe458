"""Breathing from a camera. Each sign of it has impostors, so two of different kinds must agree.

Breathing lifts the head and shades the face, but so does sway. It also changes how much blood the
skin holds, the size of the pulse and the time between beats.
"""

import numpy as np

from ..camera.glance import BACKGROUND, EVEN_RATE_HZ, PLACE, SKIN
from ..camera.pulse_line import around
from ..core.arrays import Complex, Real
from ..dsp.windows import block_means, smooth
from .breathing import WAVE_RATE, BreathFinder, Breaths
from .events import BREATH_WINDOW_S, rate_bpm
from .evidence import breath_likeness

_BLOCK = EVEN_RATE_HZ // WAVE_RATE
_SHORTEST_S = 15
_DRIFT_S, _BLUR_S, _PULSE_BEATS = 4.0, 0.35, 0.45
_SIDEBANDS = 0.3  # Of the heart rate.
_LEADING, _SUPPORTING = 5.0, 2.0  # How alike the breaths must be.
_SAME = 0.08
_UNEVEN = 0.25
_SLOWEST_BPM = 8.0  # Blood pressure has its own waves, at about 6 a minute.
_OF_THE_BEATS = "size", "interval"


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
        found: dict[str, tuple[Breaths, float, float]] = {}
        signs = _signs(glances, around(waveform, 1 / interval_s, _SIDEBANDS))
        self._finders = {name: self._finders.get(name, BreathFinder()) for name in signs}
        for name, sign in signs.items():
            wave = smooth(
                block_means(sign, _BLOCK), max(_PULSE_BEATS * interval_s, _BLUR_S) * WAVE_RATE
            )
            wave -= smooth(wave, _DRIFT_S * WAVE_RATE)
            breaths = self._finders[name].update(wave, end_s - (_BLOCK - 1) / 2 / EVEN_RATE_HZ)
            if (rate := _even_rate(breaths.times, t)) and _SLOWEST_BPM < rate < 25 / interval_s:
                found[name] = breaths, rate, breath_likeness(breaths)
        leaders = [name for name in found if _is_backed(name, found)]
        rates = [found[name][1] for name in leaders]
        if not leaders or np.ptp(rates) > 2 * _SAME * rates[0]:
            return np.empty(0)
        # Each sign peaks at another moment of the breath, so one is kept for as long as it lasts.
        if self._leader not in leaders:
            self._leader = max(leaders, key=lambda name: found[name][2])
        return found[self._leader][0].times


def _signs(glances: Real, pulse: Complex) -> dict[str, Real]:
    skin, light = np.nansum(glances[:, SKIN], axis=1), glances[:, BACKGROUND].sum(axis=1)
    signs = {
        "head": -glances[:, PLACE][:, 1],
        "level": skin / light if (light > 0).all() else skin,
        "size": -np.abs(pulse),
        "interval": np.gradient(np.unwrap(np.angle(pulse))),
    }
    return {name: sign for name, sign in signs.items() if np.isfinite(sign).all() and np.ptp(sign)}


def _even_rate(times: Real, t: int) -> float | None:
    intervals = np.diff(times[times >= t - BREATH_WINDOW_S])
    if len(intervals) < 3 or intervals.std() > _UNEVEN * intervals.mean():
        return None
    return rate_bpm(times, t, BREATH_WINDOW_S) if t - times[-1] < 2 * intervals.mean() else None


def _is_backed(name: str, found: dict[str, tuple[Breaths, float, float]]) -> bool:
    _, rate, likeness = found[name]
    return likeness > _LEADING and any(
        (other in _OF_THE_BEATS) != (name in _OF_THE_BEATS)
        and its_likeness > _SUPPORTING
        and abs(its_rate / rate - 1) < _SAME
        for other, (_, its_rate, its_likeness) in found.items()
    )

"""Tells a body's rhythms from those of a clock, a motor, or a radio's buffers.

A heart runs ahead of its mean rate for a few beats and then behind it. A clock's ticks are only
scattered about theirs by noise. Breaths differ in length and depth, and a motor's strokes do not.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..._native import detrended, mean_piece, median_interval
from ...core.arrays import Real
from ...core.findings import Cause, Finding
from ...dsp.windows import median, smooth, variance
from ...targets.trace import TRACE_RATE, Trace
from ..breathing.peaks import WAVE_RATE, Breaths
from ..decision import NOTHING, Estimate
from .confidence import agree


@dataclass(frozen=True)
class Limits:
    breaths_differ: float = 0.022  # From one to the next. The evenest people reach 0.05.
    scatter_s: float = 0.018  # Noise moves no tick that can be found by more.
    least_scatter_s: float = 0.003
    fewest: int = 22  # A real heart can be as even as a clock for fewer beats.
    wander: float = 0.6  # How much the beats' leads are correlated. Noise gives 0.4, hearts 1.
    memory_s: int = 8
    burst: float = 3.0  # The noise at a beat, over the usual.


LIMITS = Limits()

_LAGS = 4  # In beats: about a breath.


def are_too_even(breaths: Breaths) -> bool:
    if len(breaths.times) < 3:
        return False
    times, wave = breaths.times[-12:], smooth(breaths.wave, 0.04 * breaths.period_s * WAVE_RATE)
    crests, troughs = (
        np.interp(at, breaths.wave_times, wave) for at in (times, (times[1:] + times[:-1]) / 2)
    )
    depths = (crests[1:] + crests[:-1]) / 2 - troughs
    changes = np.diff(np.log(np.diff(times))), np.diff(crests) / (abs(median(depths)) + 1e-300)
    return bool(sum(np.mean(change**2) for change in changes) < LIMITS.breaths_differ**2)


def noise_bursts(heart: Estimate, trace: Trace) -> Finding | None:
    """On a clean arc, a beat moves the echo along it. Noise is as strong across."""
    period = round(median_interval(heart.events_s) * TRACE_RATE)
    starts = len(trace.across) + np.round((heart.events_s - trace.end_s) * TRACE_RATE).astype(int)
    starts = starts[(starts >= period) & (starts < len(trace.across) - period - 2)]
    if len(starts) < 4:
        return None
    starts += -period // 2
    along, across = (
        smooth(mean_piece(np.diff(x, 2) ** 2, starts, period), 0.03 * TRACE_RATE)
        for x in (trace.movement, trace.across)
    )
    burst = across.max() / (median(across) + 1e-300)
    is_noise = burst > LIMITS.burst and np.ptp(across) > 0.5 * np.ptp(along)
    return Finding(Cause.NOISE_BURSTS, burst, LIMITS.burst) if is_noise else None


class TickCheck:
    """It remembers how much beats at this rate have wandered."""

    def __init__(self) -> None:
        self._last, self._wander, self._count = NOTHING, 0.0, 0

    def check(self, heart: Estimate) -> Finding | None:
        times = heart.events_s[:-1]
        if len(times) < 6:
            return None
        leads = detrended(times)
        scatter_s = math.sqrt(variance(leads))
        if not agree(heart, self._last):
            self._wander, self._count = 1.0, 0
        if len(times) >= LIMITS.fewest:
            self._count = min(self._count + 1, LIMITS.memory_s)
            wander = 1.0 if scatter_s > LIMITS.scatter_s else _wander(leads)
            self._wander += (wander - self._wander) / self._count
        self._last = heart
        if scatter_s < LIMITS.least_scatter_s * (2 if len(times) >= LIMITS.fewest else 1):
            self._wander, self._count = 0.0, max(self._count, len(times) // 4)
        elif len(times) < LIMITS.fewest:
            self._wander += (1 - self._wander) / 2
        is_ticking = self._wander < LIMITS.wander
        return Finding(Cause.TICKING, self._wander, LIMITS.wander) if is_ticking else None


def _wander(leads: Real) -> float:
    together = np.correlate(leads, leads, "full")[len(leads) :][:_LAGS] / (leads @ leads + 1e-300)
    return float(max(np.linalg.norm(together), 2.5 * together[0]))

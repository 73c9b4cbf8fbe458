"""Without breathing, the largest swings are beats and sway. These tests keep them from counting."""

from dataclasses import replace

import numpy as np

from ..core.arrays import Real
from ..dsp.windows import levelled, median
from ..people.trace import TRACE_RATE, Trace
from .breathing import Breaths
from .signal_quality import breath_likeness

_FASTEST_BREATH_S = 60 / 70
_PULSE = 0.15  # Of a cycle's power, above its second harmonic. Breaths have a third of that.
_SWAY_S = 7.0
_DEEPER_THAN_SWAY, _DEEPER_THAN_BEATS = 5.0, 1.5  # Times a beat.
_ALIKE = 3.0


def beat_size(trace: Trace, beats: Real) -> float:
    return float(np.ptp(_mean_cycle(trace, beats))) if len(beats) > 4 else 0.0


def are_pulses(trace: Trace, breaths: Breaths) -> bool:
    """Whether what was counted is too quick, or too sharp, to be breathing."""
    if len(breaths.times) < 6 or (interval_s := median(np.diff(breaths.times))) > 1.6:
        return False
    power = np.abs(np.fft.rfft(_mean_cycle(trace, breaths.times))[1:]) ** 2
    return bool(interval_s < _FASTEST_BREATH_S or power[2:].sum() > _PULSE * power.sum())


def without_ripples(breaths: Breaths, beat: float) -> Breaths:
    """Shallow breaths count only if they resemble each other."""
    is_slow = len(breaths.times) < 3 or median(np.diff(breaths.times)) > _SWAY_S
    least = beat * (_DEEPER_THAN_SWAY if is_slow else _DEEPER_THAN_BEATS)
    if not len(breaths.depths) or median(breaths.depths) >= least:
        return breaths
    if breath_likeness(breaths) > _ALIKE:
        return breaths
    return keep(breaths, breaths.depths >= least)


def keep(breaths: Breaths, which: Real) -> Breaths:
    return replace(breaths, times=breaths.times[which], depths=breaths.depths[which])


def _mean_cycle(trace: Trace, times: Real) -> Real:
    """Each cycle starts between two events, and its slope is taken out."""
    length = int(median(np.diff(times)) * TRACE_RATE)
    last = len(trace.movement) - 1
    starts = np.round(last + (times - trace.end_s) * TRACE_RATE).astype(int) - length // 2
    starts = starts[(starts >= 0) & (starts + length <= last)]
    if not len(starts):
        return np.zeros(8)
    cycle = trace.movement[starts[:, None] + np.arange(length + 1)].mean(axis=0)
    return levelled(cycle)[:-1]

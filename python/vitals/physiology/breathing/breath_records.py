"""The breath records: each breath's depth and timing, from the wave that it was found in."""

from collections.abc import Iterable

import numpy as np

from ...core.records import FIRST_SUBJECT, Record, breath_record
from ...dsp.windows import median, smooth
from ..echo import ONE_TRACK_DB, Echo
from ..waveforms import scale_of
from .peaks import WAVE_RATE, Breaths

_BLUR = 0.03  # Of a breath's length. It takes most of the heartbeat out.
_N_USUAL = 8


def breath_records(times: Iterable[float], echo: Echo, breaths: Breaths) -> list[Record]:
    """For those of breaths.times. Only an echo that keeps to one track shows a breath's shape."""
    return [breath_record(t, FIRST_SUBJECT, *_shape(t, echo, breaths)) for t in times]


def _shape(t: float, echo: Echo, breaths: Breaths) -> tuple[float, str, float, float] | tuple[()]:
    """The depth and its unit, and the seconds of this breath in and of the breath out before it."""
    marks = breaths.times[breaths.times <= t][-_N_USUAL - 1 :]
    if len(marks) < 2 or echo.may_fold or echo.residual_db >= ONE_TRACK_DB:
        return ()
    places = breaths.wave_times[:-1].searchsorted(marks)
    wave = smooth(breaths.wave, _BLUR * breaths.period_s * WAVE_RATE)[: places[-1] + 1]
    depths = wave[places[1:]] - np.minimum.reduceat(wave, places[:-1])
    if depths.min() <= 0:
        return ()
    # The lowest point of a rest is a matter of chance, so the rise is followed back to its foot.
    cycle = np.minimum.accumulate(wave[places[-2] :][::-1])
    half, tenth = np.interp([0.5, 0.9], (cycle[0] - cycle) / depths[-1], np.arange(len(cycle)))
    length_s = marks[-1] - marks[-2]
    inhale_s = min((tenth + (tenth - half) / 2) / WAVE_RATE, length_s)
    scale, unit = scale_of(echo) or (1 / median(depths), "relative")
    return abs(scale) * depths[-1], unit, inhale_s, length_s - inhale_s

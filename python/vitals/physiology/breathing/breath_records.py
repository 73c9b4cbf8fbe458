"""The breath records: each breath's depth and timing, from the wave that it was found in."""

from typing import NamedTuple

import numpy as np

from ...core.records import FIRST_SUBJECT, Record, breath_record
from ...dsp.windows import median, smooth
from ..echo import ONE_TRACK_DB, Echo
from ..waveforms import scale_of
from .peaks import WAVE_RATE, Breaths

_BLUR = 0.03  # Of a breath's length. It takes most of the heartbeat out.
_N_USUAL = 8


class BreathShapes(NamedTuple):
    """What a second's breath records are made from. It is small enough to keep."""

    breaths: Breaths | None = None
    scale: tuple[float, str] | None = None

    @classmethod
    def of(cls, echo: Echo, breaths: Breaths) -> "BreathShapes":
        """Only an echo that keeps to one track shows a breath's shape."""
        is_blurred = echo.may_fold or (echo.is_tangled and echo.residual_db >= ONE_TRACK_DB)
        return cls() if is_blurred else cls(breaths, scale_of(echo))

    def record(self, t: float) -> Record:
        shape = _shape(t, self.breaths, self.scale) if self.breaths else ()
        return breath_record(t, FIRST_SUBJECT, *shape)


def _shape(
    t: float, breaths: Breaths, known_scale: tuple[float, str] | None
) -> tuple[float, str, float, float] | tuple[()]:
    """The depth and its unit, and the seconds of this breath in and of the breath out before it."""
    marks = breaths.times[breaths.times <= t][-_N_USUAL - 1 :]
    if len(marks) < 2:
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
    scale, unit = known_scale or (1 / median(depths), "relative")
    return abs(scale) * depths[-1], unit, inhale_s, length_s - inhale_s

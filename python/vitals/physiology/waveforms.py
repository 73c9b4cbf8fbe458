"""The waveform records: each second's new stretch of a trace, joined to the stretch before."""

import math
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.signal import lfilter

from ..core.arrays import Real
from ..core.records import Record, waveform_record
from ..core.units import radians_per_metre
from ..dsp.rates import band_pass
from ..dsp.windows import block_means, smooth
from ..targets.trace import TRACE_RATE, Trace
from .breathing.model import without_breathing
from .breathing.peaks import WAVE_RATE, Breaths
from .echo import TANGLED_DB, Echo

_LAG = TRACE_RATE  # The filters look ahead by this much.
_CONTEXT = 6 * TRACE_RATE
_BLOCK, _MODEL_S = TRACE_RATE // WAVE_RATE, 20
_HEART_HZ = 0.8, 9.0
_BREATH_BLUR_S = 0.1
_KEPT = math.exp(-1 / (10 * TRACE_RATE))  # From one sample to the next, so that drift dies away.


class Movement(NamedTuple):
    samples: Real  # At TRACE_RATE.
    end_s: float
    unit: str
    breaths: Breaths | None = None  # A camera has none.


def scale_of(echo: Echo) -> tuple[float, str] | None:
    """What turns the trace's movement into a unit, if its arc tells."""
    trace = echo.trace
    # A second person, or a chest's many parts, bend a short arc and so falsify its radius.
    if trace.arc and (
        echo.residual_db < TANGLED_DB or np.ptp(trace.movement) > np.pi * trace.arc.radius
    ):
        scale = 1 / (trace.arc.radius * (radians_per_metre(trace.carrier_hz) or 1))
        return scale, "m" if trace.carrier_hz else "rad"
    return None


def movement_of(trace: Trace, breaths: Breaths) -> Movement:
    if known := scale_of(Echo(trace)):
        scale, unit = known
    else:
        wave = block_means(trace.movement, _BLOCK)
        scale, unit = math.copysign(1, np.dot(np.diff(wave), np.diff(breaths.wave))), "relative"
    return Movement(scale * trace.movement, trace.end_s, unit, breaths)


class _End(NamedTuple):
    time_s: float
    unit: str
    displacement: float
    heart: float


class Waveforms:
    """Each trace is demodulated afresh, and only its changes fit the trace before."""

    def __init__(self) -> None:
        self._ends: dict[int, _End] = {}

    def records(self, movements: dict[int, Movement]) -> list[Record]:
        """Call this each second, with the movement of each subject who has one."""
        ends, self._ends = self._ends, {}
        return [self._record(n, movement, ends.get(n)) for n, movement in movements.items()]

    def _record(self, subject: int, movement: Movement, last: _End | None) -> Record:
        x, end_s = movement.samples[-_CONTEXT:], movement.end_s - _LAG / TRACE_RATE
        n = TRACE_RATE
        if last and abs(end_s - last.time_s - 1) < 0.25:
            n = round((end_s - last.time_s) * TRACE_RATE)
        new = slice(len(x) - _LAG - n, len(x) - _LAG)
        last = last if last and last.unit == movement.unit else None
        before = last.displacement if last else x[new.start - 1] - x.mean()
        changes = np.diff(x, prepend=x[0])[new]
        displacement = lfilter([1], [1, -_KEPT], changes, zi=[_KEPT * before])[0]

        heart = band_pass(_without_breaths(movement)[-len(x) :], TRACE_RATE, *_HEART_HZ)
        if last:  # The breaths are modelled afresh too, which would leave a step.
            heart[new] += (last.heart - heart[new.start - 1]) * np.linspace(1, 0, n) ** 4
        self._ends[subject] = _End(end_s, movement.unit, displacement[-1], heart[new][-1])
        slow = smooth(x - heart, _BREATH_BLUR_S * TRACE_RATE)
        breath = displacement + (slow - x)[new] if movement.breaths else None
        first_s = end_s - (n - 1) / TRACE_RATE
        return waveform_record(
            first_s, subject, TRACE_RATE, movement.unit, displacement, breath, heart[new]
        )


def _without_breaths(movement: Movement) -> Real:
    """Breathing's harmonics are larger than the heartbeat, and no filter tells them from it."""
    x = movement.samples[-_MODEL_S * TRACE_RATE :]
    if not movement.breaths:
        return x - x.mean()
    wave = block_means(x, _BLOCK)
    places = len(x) - (_BLOCK + 1) / 2 - _BLOCK * np.arange(len(wave))[::-1]
    model = CubicSpline(places, wave - without_breathing(wave, movement.breaths))
    return x - model(np.arange(len(x)))

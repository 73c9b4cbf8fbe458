"""From one channel to the displacement of the one person in it."""

import math

import numpy as np

from .._native import excursions, kernel, polar_path
from ..core.arrays import Complex, Real
from ..core.errors import check_range
from ..core.findings import Cause, Finding
from ..core.units import radians_per_metre
from ..dsp.windows import Tail
from .epochs import Epoch
from .motion import MotionDetector
from .phase_unwrapping import LOWEST_CARRIER_HZ, unwound
from .receiver_faults import OffsetDetector, receiver_fault
from .trace import TRACE_RATE, TRACE_S, Arc, Trace

_FIT_WINDOW_S = 30.0
_LARGEST_BREATH_M = 0.025
_TWITCH_S = 2  # The longest movement that leaves a person where they were.
_PIECE = TRACE_RATE // 5  # The demodulator refits this often.
_NOISE_BEND_RAD = 0.5  # The phase of noise bends more, and wanders without limit.
_LONGEST = TRACE_S * TRACE_RATE
_REACH = TRACE_RATE, 3 * TRACE_RATE // 2  # The least and the most in which that is measured.
_SAME_CENTRE = 2e-3  # Of the radius.
_AXES = np.array([0, 1, 1j], np.complex64)


class PhaseDemodulator:
    """Gives a trace for each second of a channel."""

    def __init__(self, samp_rate: float, carrier_hz: float, centre_method: str) -> None:
        if carrier_hz:
            check_range("the carrier in Hz", carrier_hz, 1e6, 1e12)
        self._samp_rate, self._carrier_hz = samp_rate, carrier_hz
        self._resampler = kernel.ddc(samp_rate, 0.0, TRACE_RATE)
        self._demod = kernel.arctan_demod(TRACE_RATE, 0.0, centre_method, window_s=_FIT_WINDOW_S)
        self._motion = MotionDetector(carrier_hz)
        # Under half a turn, the fitted radius is too doubtful to measure a distance with.
        largest_rad = _LARGEST_BREATH_M * radians_per_metre(carrier_hz)
        self._largest_breath_rad = max(math.pi, largest_rad) if carrier_hz else None
        self._offset = OffsetDetector()
        self._can_wind = carrier_hz >= LOWEST_CARRIER_HZ
        self._recent = Tail(np.empty(0, np.complex64), _LONGEST)  # Since the last fault.
        self._path: tuple[Arc, Tail, Tail] | None = None  # Of the last trace, if it was full.
        self._n_calm = self._n_steady = self._moving_s = 0
        self._n_resampled = 0
        self._first_s: float | None = None

    def trace(self, raw: Epoch) -> Trace:
        """Seconds must follow each other, and may start anywhere."""
        self._first_s = raw.first / self._samp_rate if self._first_s is None else self._first_s
        second = self._resampler.process(raw.samples)
        self._n_resampled += len(second)
        fault = receiver_fault(raw.samples)
        if fault is None and not np.isfinite(second).all():
            fault = receiver_fault(second)
        if fault is None and self._offset.is_off(second):
            fault = Finding(Cause.OFF_FREQUENCY)
        if fault or raw.is_interrupted:
            fault = raw.told or fault
        disturbance = fault or self._follow(second)

        is_broken = disturbance is not None and disturbance.cause is not Cause.MOVING
        if is_broken:
            self._recent = Tail(second[:0], _LONGEST)
        recent = self._recent.values
        if is_broken or (not disturbance and not self._n_calm):
            # The echo may now lie on another circle.
            self._demod.reset()
            self._demod.process(recent[len(recent) - len(second) :])
        self._n_calm = 0 if disturbance else min(self._n_calm + len(second), len(recent))
        self._moving_s = self._moving_s + 1 if disturbance else 0
        self._n_steady = min(self._n_steady + len(second), len(recent))
        if self._motion.calm_s:
            self._n_calm = self._n_steady = min(self._n_calm, self._motion.calm_s * TRACE_RATE)
        elif self._moving_s > _TWITCH_S:
            self._n_steady = 0
        calm = recent[len(recent) - self._n_calm :]
        end_s = self._first_s + (self._n_resampled - 1) / TRACE_RATE
        bandwidth_hz = 0.4 * min(self._samp_rate, TRACE_RATE)
        wound = unwound(calm) if self._can_wind and self._demod.linear() else None
        if wound is None and len(calm) and not self._demod.linear():
            arc, along, across = self._on_arc(calm, len(second))
        else:
            path = self._on_line(calm) if wound is None else wound
            arc, along, across, self._path = None, path.real.copy(), path.imag, None
        return Trace(
            raw.t,
            end_s,
            along,
            across,
            calm,
            bandwidth_hz,
            disturbance,
            wound is not None,
            arc,
            self._carrier_hz,
            recent[len(recent) - self._n_steady :],
        )

    def _follow(self, second: Complex) -> Finding | None:
        recent = self._recent.add(second)
        if len(recent) < TRACE_RATE // 2:
            return None
        found = excursions(self._demod, recent, len(second), _PIECE, *_REACH)
        spans_rad = [span for span, bend in found if bend <= _NOISE_BEND_RAD]
        largest_rad = self._largest_breath_rad
        reach = max(spans_rad) / largest_rad if spans_rad and largest_rad else None
        return self._motion.check(recent, reach)

    def _on_line(self, signal: Complex) -> Complex:
        """Distance along the line as the real part, and across it as the imaginary part."""
        if not len(signal):
            return signal.astype(complex)
        # The phase is a projection of the signal, so those of I and Q give its direction.
        _, x, y = self._demod.replay(_AXES).tolist()
        return (signal.astype(complex) - signal.mean()) * np.exp(-1j * math.atan2(y, x))

    def _on_arc(self, signal: Complex, n_new: int) -> tuple[Arc, Real, Real]:
        """With the distances along it and across it. A centre that stays is read only once."""
        centre, is_full = self._demod.centre(), len(signal) == _LONGEST
        if self._path and is_full:
            arc, along, across = self._path
            if abs(centre - arc.centre) < _SAME_CENTRE * arc.radius:
                phase, radii = polar_path(signal[-n_new - 1 :], arc.centre)
                return (
                    arc,
                    along.add(along.values[-1] + arc.radius * phase[1:]),
                    across.add(radii[1:]),
                )
        phase, radii = polar_path(signal, centre)
        arc = Arc(centre, radii.sum() / len(radii))
        phase *= arc.radius
        self._path = (arc, Tail(phase, _LONGEST), Tail(radii, _LONGEST)) if is_full else None
        return arc, phase, radii

"""From one channel to the displacement of the one person in it."""

import math

import numpy as np

from .._native import distances, excursion, kernel
from ..core.arrays import Complex, Real
from ..core.errors import check_range
from ..core.findings import Cause, Finding
from ..core.units import radians_per_metre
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
        self._recent = np.empty(0, np.complex64)  # Since the last fault.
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
            self._recent = self._recent[:0]
        if is_broken or (not disturbance and not self._n_calm):
            # The echo may now lie on another circle.
            self._demod.reset()
            self._demod.process(self._recent[len(self._recent) - len(second) :])
        self._n_calm = 0 if disturbance else min(self._n_calm + len(second), len(self._recent))
        self._moving_s = self._moving_s + 1 if disturbance else 0
        self._n_steady = min(self._n_steady + len(second), len(self._recent))
        if self._motion.calm_s:
            self._n_calm = self._n_steady = min(self._n_calm, self._motion.calm_s * TRACE_RATE)
        elif self._moving_s > _TWITCH_S:
            self._n_steady = 0
        calm = self._recent[len(self._recent) - self._n_calm :]
        end_s = self._first_s + (self._n_resampled - 1) / TRACE_RATE
        bandwidth_hz = 0.4 * min(self._samp_rate, TRACE_RATE)
        wound = unwound(calm) if self._can_wind and self._demod.linear() else None
        if wound is None:
            along, across, arc = self._straightened(calm)
        else:
            along, across, arc = wound.real.copy(), wound.imag, None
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
            self._recent[len(self._recent) - self._n_steady :],
        )

    def _follow(self, second: Complex) -> Finding | None:
        self._recent = np.concatenate([self._recent, second])[-TRACE_S * TRACE_RATE :]
        if len(self._recent) < TRACE_RATE // 2:
            return None
        reaches = []
        for start in range(-len(second), 0, _PIECE):
            end = len(self._recent) + min(0, start + _PIECE)
            self._demod.process(self._recent[start:end])
            reaches.append(self._reach(self._recent[max(0, end - 3 * TRACE_RATE // 2) : end]))
        known = [reach for reach in reaches if reach is not None]
        return self._motion.check(self._recent, max(known, default=None))

    def _reach(self, signal: Complex) -> float | None:
        """How far the target went, as a share of the largest breath, if that can be told."""
        if self._largest_breath_rad is None or self._demod.linear() or len(signal) < TRACE_RATE:
            return None
        span_rad, bend_rad = excursion(self._demod.replay(signal))
        return None if bend_rad > _NOISE_BEND_RAD else span_rad / self._largest_breath_rad

    def _straightened(self, signal: Complex) -> tuple[Real, Real, Arc | None]:
        """Distance along the arc and across it, and the arc unless it is taken as a line."""
        if not len(signal):
            return np.empty(0), np.empty(0), None
        if self._demod.linear():
            # The phase is a projection of the signal, so those of I and Q give its direction.
            _, x, y = self._demod.replay(_AXES).tolist()
            path = (signal.astype(complex) - signal.mean()) * np.exp(-1j * math.atan2(y, x))
            return path.real.copy(), path.imag, None
        radii = distances(signal, centre := self._demod.centre())
        arc = Arc(centre, radii.sum() / len(radii))
        return arc.radius * self._demod.replay(signal).astype(float), radii, arc

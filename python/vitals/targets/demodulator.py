"""From one channel to the displacement of the one person in it."""

import math

import numpy as np

from .._native import kernel
from ..core.arrays import Complex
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
        path = self._straightened(calm) if wound is None else wound
        has_arc = len(calm) and not self._demod.linear()
        return Trace(
            raw.t,
            end_s,
            path.real.copy(),
            path.imag,
            calm,
            bandwidth_hz,
            disturbance,
            wound is not None,
            Arc(self._demod.centre(), path.imag.mean()) if has_arc else None,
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
        phase = self._demod.replay(signal)
        bends = np.abs(phase[2:] - 2 * phase[1:-1] + phase[:-2])
        if bends.sum() > 0.5 * len(bends):  # Noise, whose phase wanders without limit.
            return None
        return float(phase.max() - phase.min()) / self._largest_breath_rad

    def _straightened(self, signal: Complex) -> Complex:
        """Distance along the arc as the real part, and across it as the imaginary part."""
        phase = self._demod.replay(signal).astype(float)
        if not len(signal):
            return phase + 0j
        if self._demod.linear():
            centred = signal.astype(complex) - signal.mean()
            # The phase is a projection of the signal, so a regression finds its direction.
            points = centred.view(float).reshape(-1, 2)
            x, y = np.linalg.lstsq(points.T @ points, points.T @ phase, rcond=None)[0]
            return centred * np.exp(-1j * np.arctan2(y, x))
        path = signal.astype(complex) - self._demod.centre()
        path.imag = np.sqrt(path.real**2 + path.imag**2)  # Quicker than np.abs.
        path.real = path.imag.mean() * phase
        return path

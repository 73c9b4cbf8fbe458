"""How a radio goes from step to step. Each driver has its own quickest way."""

import time
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ..core.arrays import Complex, Real
from .radio import Cancelled, Radio


class Sweep(NamedTuple):
    times_s: Real  # Of each step's first sample.
    freqs_hz: Real  # As read back.
    samples: Complex  # [steps, n, channels]; NaN where they are lost.


class Hopper(ABC):
    """Tunes both oscillators to each step, and takes samples that are newer than the tuning."""

    warm_up_s = 0.0  # From a change of what is sent until it is heard.

    def __init__(self, radio: Radio, n_samples: int, tolerance_hz: float) -> None:
        self._n_samples, self._tolerance_hz = n_samples, tolerance_hz
        self._stopping = radio.stopping
        self._samp_rate = radio.samp_rate().read()
        self._rx, self._tx = radio.frequency("rx"), radio.frequency("tx")
        self._wanted_hz: list[float] = []
        self._actual_hz: list[float] = []

    def add_step(self, hz: float) -> None:
        """The radio is left tuned to it."""
        self._wanted_hz.append(hz)
        self._actual_hz.append(self._set(hz))

    def begin(self) -> None:  # noqa: B027
        """The trials are over, and the measurement starts."""

    def now_s(self) -> float:
        return time.monotonic()

    def wait_until(self, t_s: float) -> None:
        if self._stopping.wait(max(0.0, t_s - self.now_s())):
            raise Cancelled

    @abstractmethod
    def sweep(self) -> Sweep:
        """Go through the steps once."""

    def _set(self, hz: float) -> float:
        # Tuning the receiver can disturb the transmitter, so that comes last.
        actual_hz = self._rx.set(hz, self._tolerance_hz)
        self._tx.set(hz, self._tolerance_hz)
        return actual_hz


class StepwiseHopper(Hopper):
    def sweep(self) -> Sweep:
        times_s, bursts = [], []
        for index in range(len(self._wanted_hz)):
            if self._stopping.is_set():
                raise Cancelled
            t_s, burst = self._visit(index)
            times_s.append(t_s)
            bursts.append(burst)
        return Sweep(np.array(times_s), np.array(self._actual_hz), self._gather(bursts))

    @abstractmethod
    def _visit(self, index: int) -> tuple[float, Complex]:
        """Tune to a step, and return the time and the samples."""

    def _gather(self, bursts: list[Complex]) -> Complex:
        return np.stack(bursts)

"""Steps the simulated radio, by a clock of its own."""

from collections.abc import Callable

import numpy as np

from ..core.arrays import Complex, Real
from .hopper import Hopper, Sweep
from .radio import Radio

RETUNE_S = 1e-4


class SimulatedHopper(Hopper):
    """hear takes each step's time and frequency. pass_time lets the radio keep to its speed."""

    def __init__(
        self,
        radio: Radio,
        n_samples: int,
        tolerance_hz: float,
        hear: Callable[[Real, Real, int], Complex],
        pass_time: Callable[[float], None],
    ) -> None:
        super().__init__(radio, n_samples, tolerance_hz)
        self._hear, self._pass_time, self._flush = hear, pass_time, radio.flush
        self._t_s = 0.0

    def begin(self) -> None:
        self._flush()  # Only from here on does it keep pace with the wall clock.

    def now_s(self) -> float:
        return self._t_s

    def wait_until(self, t_s: float) -> None:
        if t_s > self._t_s:
            self._pass_time(t_s - self._t_s)
            self._t_s = t_s

    def sweep(self) -> Sweep:
        step_s, freqs_hz = RETUNE_S + self._n_samples / self._samp_rate, np.array(self._actual_hz)
        times_s = self._t_s + step_s * np.arange(len(freqs_hz))
        samples = self._hear(times_s, freqs_hz, self._n_samples)
        self.wait_until(times_s[-1] + step_s)
        return Sweep(times_s, freqs_hz, samples)

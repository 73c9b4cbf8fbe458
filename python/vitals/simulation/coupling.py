"""A capacitor between a mixer and its converter."""

import numpy as np
from scipy import signal

from ..core.arrays import Complex


class Coupling:
    """A first-order high-pass along the first axis. The receiver was switched on long ago."""

    def __init__(self, corner_hz: float, samp_rate: float) -> None:
        self._filter = signal.butter(1, corner_hz, "highpass", fs=samp_rate)
        self._charge: Complex | None = None

    def __call__(self, samples: Complex) -> Complex:
        if self._charge is None:
            self._charge, self._state = samples[:1].copy(), np.zeros_like(samples[:1])
        passed, self._state = signal.lfilter(*self._filter, samples - self._charge, 0, self._state)
        return passed

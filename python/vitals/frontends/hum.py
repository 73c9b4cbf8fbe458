"""Rejects mains hum."""

import numpy as np
from scipy import signal

from ..core.arrays import Complex

PASS_HZ = 40.0
SETTLE_S = 0.75  # Until the onset of hum has rung out.

_STOP_HZ, _RIPPLE_DB, _STOP_DB = 48.0, 0.1, 90.0


class HumFilter:
    """A low-pass. Unlike notches, it need not know the mains' frequency, or follow it."""

    def __init__(self, rate: float) -> None:
        order, _ = signal.ellipord(PASS_HZ, _STOP_HZ, _RIPPLE_DB, _STOP_DB, fs=rate)
        # An odd order has a gain of exactly 1 at DC.
        zeros, poles, gain = signal.ellip(
            order | 1, _RIPPLE_DB, _STOP_DB, PASS_HZ, output="zpk", fs=rate
        )
        self._sections = signal.zpk2sos(zeros, poles, gain)
        self.delay = round((np.sum(1 / (1 - poles)) - np.sum(1 / (1 - zeros))).real)  # In samples.
        self.reset()

    def reset(self) -> None:
        self._level: complex | None = None
        self._state = np.zeros((len(self._sections), 2), complex)

    def process(self, samples: Complex) -> Complex:
        """The first sample is taken from all, so that an offset does not ring."""
        self._level = complex(samples[0]) if self._level is None else self._level
        output, self._state = signal.sosfilt(self._sections, samples - self._level, zi=self._state)
        return output

"""The recent past of an array's channels, slow enough for its statistics."""

import numpy as np

from ..core.arrays import Complex, Real
from ..dsp.noise import noise_scales

_RATE = 50  # Samples a second, or up to twice that.


class SlowWindow:
    """Holds block means since the last break."""

    def __init__(self, samp_rate: float, n_channels: int, longest_s: float) -> None:
        self._size = max(1, int(samp_rate / _RATE))
        self.rate = samp_rate / self._size
        self._longest = round(longest_s * self.rate)
        self._slow: Complex = np.empty((0, n_channels), complex)
        self._pending = self._slow

    @property
    def duration_s(self) -> float:
        return len(self._slow) / self.rate

    def clear(self) -> None:
        self._slow = self._pending = self._slow[:0]

    def add(self, samples: Complex) -> None:
        """A lost sample is a break."""
        if not np.isfinite(samples).all():
            self.clear()
            return
        samples = np.concatenate([self._pending, samples])
        whole, self._pending = np.split(samples, [len(samples) // self._size * self._size])
        means = whole.reshape(-1, self._size, samples.shape[1]).mean(axis=1)
        self._slow = np.concatenate([self._slow, means])[-self._longest :]

    def last(self, seconds: float) -> Complex:
        return self._slow[-round(seconds * self.rate) :]

    def whitened(self, seconds: float) -> tuple[Complex, Real]:
        """The last seconds without their mean and with noise of unit power, and the scales."""
        window = self.last(seconds)
        window = window - window.mean(axis=0)
        scales = noise_scales(window)
        return window * scales, scales

"""The transmitter's own signal, which PSNS takes its pattern from."""

import numpy as np

from .._native import kernel
from ..core.arrays import Complex
from ..core.errors import InputError, log

LOOPBACK_RATE = 10
WINDOW_S = 12


class Loopback:
    """Recorded beforehand, received beside the channel, or else taken to be pure."""

    def __init__(self, samp_rate: float, recorded: Complex | None, is_live: bool) -> None:
        self._samp_rate = samp_rate
        self._live, self._n_dropped = np.empty(0, np.complex64), 0
        self.pattern: Complex = np.ones(WINDOW_S * LOOPBACK_RATE, np.complex64)
        if recorded is not None and is_live:
            raise InputError("the reference channel is the loopback; leave out --loopback")
        if recorded is not None:
            if len(recorded) < (WINDOW_S + 1) * samp_rate or not np.isfinite(recorded).all():
                raise InputError(
                    f"the loopback must hold {WINDOW_S + 1} s without gaps; record it again"
                )
            self.pattern = self._slowed(recorded)[-len(self.pattern) :]
        elif not is_live:
            log.warning("psns has no loopback, so it takes the carrier to be pure, as MUSIC does")

    def follow(self, samples: Complex, end_s: float) -> None:
        """Add live samples, and make the pattern that of the window that ends at end_s."""
        self._live = np.concatenate([self._live, samples])
        start, end = (max(0, int(t * self._samp_rate)) for t in (end_s - WINDOW_S, end_s))
        self._live, self._n_dropped = self._live[start - self._n_dropped :], start
        if len(self._live):
            self.pattern = self._slowed(self._live[: end - start])

    def _slowed(self, samples: Complex) -> Complex:
        return kernel.ddc(self._samp_rate, 0.0, LOOPBACK_RATE).process(samples)

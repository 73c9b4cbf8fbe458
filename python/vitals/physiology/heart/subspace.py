"""The heart rate by MUSIC or PSNS, from the kernel of the subspace_estimator block."""

import math

import numpy as np

from ..._native import kernel
from ...core.arrays import Complex
from ...core.errors import InputError, log
from ...core.findings import Cause, Finding
from ...targets.trace import TRACE_RATE
from ..breathing.peaks import Breaths
from ..decision import Estimate
from ..echo import Echo
from .base import SAME_RATE

WINDOW_S = 12


class Loopback:
    """The transmitter's own signal, which PSNS takes its pattern from.

    Recorded beforehand, received beside the channel, or else taken to be pure.
    """

    def __init__(self, samp_rate: float, recorded: Complex | None, is_live: bool) -> None:
        self._samp_rate = samp_rate
        self._live, self._n_dropped = np.empty(0, np.complex64), 0
        self.pattern: Complex = np.ones(WINDOW_S * TRACE_RATE, np.complex64)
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
        return kernel.ddc(self._samp_rate, 0.0, TRACE_RATE).process(samples)


class SubspaceHeart:
    """With a loopback it is PSNS. Like the block, it wants the second before to agree."""

    def __init__(self, loopback: Loopback | None) -> None:
        self._loopback, self._last_bpm = loopback, math.nan

    def update(self, echo: Echo, breaths: Breaths) -> Estimate:
        trace, last_bpm, self._last_bpm = echo.trace, self._last_bpm, math.nan
        if trace.duration_s < WINDOW_S:
            return Estimate(finding=Finding(Cause.LINE_TOO_SHORT, trace.duration_s, WINDOW_S))
        signals = [trace.movement[-WINDOW_S * TRACE_RATE :]]
        signals += [self._loopback.pattern] if self._loopback else []
        n = min(map(len, signals))
        # The kernel must know how little a slow source holds, so it gets that source's rate.
        rate = min(trace.bandwidth_hz / 0.4, TRACE_RATE)
        slow = [kernel.ddc(TRACE_RATE, 0.0, rate).process(x[-n:]) for x in signals]
        method = "psns" if self._loopback else "music"
        estimator = kernel.subspace_estimator(rate, method=method, target="heart")
        self._last_bpm = estimator.estimate(slow[0].real, *slow[1:]).rate_bpm
        if not abs(last_bpm / self._last_bpm - 1) < SAME_RATE:
            return Estimate(finding=Finding(Cause.NO_LINE))
        return Estimate(self._last_bpm)

"""Finds what the receiver, and not the person, did to a signal."""

import math

import numpy as np

from .._native import echo_means, step_spread, survey, turns
from ..core.arrays import Complex, Real
from ..core.findings import Cause, Finding
from .trace import TRACE_RATE

_FLAT = 1e-5
_ON_A_LINE = 1 - 1e-11
_ROUNDING = 4 * float(np.finfo(np.float32).eps)
_STUCK = 0.15, 0.9  # The share of a clipped second that has no noise.

_RATE = 10
_SHORTEST_S, _LONGEST_S = 5, 16
_EVEN = 0.3  # The spread of the speed over its mean. A chest stops twice in each breath.


def receiver_fault(second: Complex) -> Finding | None:
    """Why about a second of a channel, at its own rate, cannot be used."""
    if len(second) < 4:
        return None if np.isfinite(second).all() else Finding(Cause.MISSING_SAMPLES)
    departure, stuck_i, stuck_q = survey(second, _ROUNDING)
    if math.isnan(departure):
        return Finding(Cause.MISSING_SAMPLES)
    # The clutter canceller turns a constant into a slow, straight decay.
    if departure <= _FLAT:
        return Finding(Cause.FLAT)
    if _is_clipped(second.real, stuck_i) or _is_clipped(second.imag, stuck_q):
        return Finding(Cause.CLIPPING)
    return None


def array_fault(second: Complex) -> Finding | None:
    """The same for [n, antennas]. One that is dead is no fault while another works."""
    faults = [receiver_fault(antenna) or _one_mixer(antenna) for antenna in second.T]
    if len(set(faults)) == 1:
        return faults[0]
    others = (
        fault._replace(words=f"at antenna {i}, {fault.reason}")
        for i, fault in enumerate(faults)
        if fault and fault.cause is not Cause.FLAT
    )
    return next(others, None)


def frames_fault(frames: Complex) -> Finding | None:
    """The same for about a second of sweeps."""
    if not np.isfinite(frames).all():
        return Finding(Cause.MISSING_SAMPLES)
    return Finding(Cause.FLAT) if len(frames) > 1 and (frames == frames[0]).all() else None


def _one_mixer(second: Complex) -> Finding | None:
    centred = second.astype(complex) - second.sum(dtype=complex) / max(1, len(second))
    is_on_a_line = abs(centred.dot(centred)) > _ON_A_LINE * np.vdot(centred, centred).real
    return Finding(Cause.ONE_MIXER) if len(second) >= 20 and is_on_a_line else None


def _is_clipped(x: Real, stuck_share: float) -> bool:
    """A rail is a stretch at the signal's extreme in which even the noise is gone."""
    if len(x) < 20 or not _STUCK[0] < stuck_share < _STUCK[1]:
        return False
    x = x.astype(float)
    bends = np.abs(np.diff(x, 2))
    is_stuck = bends <= _ROUNDING * np.abs(x).max()
    low, high, stuck = x.min(), x.max(), x[1:-1][is_stuck]
    at_rail = np.minimum(stuck - low, high - stuck) < 0.02 * (high - low)
    # A coarse converter sticks at every level, and has only a few of them.
    return bool(at_rail.mean() > 0.95 and high - low > 10 * bends[~is_stuck].min())


class OffsetDetector:
    """Notices a tone that is off its frequency.

    Its leakage then circles, and looks like breaths.
    """

    def __init__(self) -> None:
        self._recent = np.empty(0, complex)

    def is_off(self, second: Complex) -> bool:
        """Call this with each second at TRACE_RATE."""
        slow = echo_means(second, TRACE_RATE // _RATE)
        self._recent = np.concatenate([self._recent, slow])[-_LONGEST_S * _RATE :]
        if len(self._recent) < _SHORTEST_S * _RATE:
            return False
        spread, speed = step_spread(self._recent)
        if not spread < _EVEN * speed:
            return False
        bends = turns(np.diff(self._recent), 1)
        return bool(abs(bends.sum()) > max(np.pi, 0.5 * np.abs(bends).sum()))

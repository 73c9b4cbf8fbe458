"""Finds what the receiver, and not the person, did to a signal."""

import numpy as np

from ..core.arrays import Complex, Real
from ..dsp.windows import levelled

_IS_FLAT = "the signal is flat"
_FLAT = 1e-5
_ON_A_LINE = 1 - 1e-11
_ROUNDING = 4 * float(np.finfo(np.float32).eps)


def receiver_fault(second: Complex) -> str | None:
    """Why about a second of a channel, at its own rate, cannot be used."""
    if not np.isfinite(second).all():
        return "samples are missing"
    if len(second) < 4:
        return None
    # The clutter canceller turns a constant into a slow, straight decay.
    if np.abs(levelled(second)).max() <= _FLAT * np.abs(second).max():
        return _IS_FLAT
    centred = second.astype(complex) - second.mean(dtype=complex)
    if len(second) >= 20 and abs(np.sum(centred**2)) > _ON_A_LINE * np.vdot(centred, centred).real:
        return "I or Q is missing, or they are the same signal; one channel needs --setup single"
    if _is_clipped(second.real) or _is_clipped(second.imag):
        return "the receiver is clipping"
    return None


def array_fault(second: Complex) -> str | None:
    """The same for [n, antennas]. One that is dead is no fault while another works."""
    faults = [receiver_fault(antenna) for antenna in second.T]
    if len(set(faults)) == 1:
        return faults[0]
    others = (
        f"at antenna {i}, {why}" for i, why in enumerate(faults) if why not in (None, _IS_FLAT)
    )
    return next(others, None)


def frames_fault(frames: Complex) -> str | None:
    """The same for about a second of sweeps."""
    if not np.isfinite(frames).all():
        return "samples are missing"
    return _IS_FLAT if len(frames) > 1 and (frames == frames[0]).all() else None


def _is_clipped(x: Real) -> bool:
    """A rail is a stretch at the signal's extreme in which even the noise is gone."""
    bends = np.abs(np.diff(x.astype(float), 2))
    is_stuck = bends <= _ROUNDING * np.abs(x).max()
    if len(x) < 20 or not 0.15 < np.count_nonzero(is_stuck) / len(bends) < 0.9:
        return False
    low, high, stuck = x.min(), x.max(), x[1:-1][is_stuck]
    at_rail = np.minimum(stuck - low, high - stuck) < 0.02 * (high - low)
    # A coarse converter sticks at every level, and has only a few of them.
    return bool(at_rail.mean() > 0.95 and high - low > 10 * bends[~is_stuck].min())

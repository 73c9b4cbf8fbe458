"""Works out whether an echo's phase rises or falls with its range.

The wrong sign shows the range R at the unambiguous range less R. Nothing in the samples rules that
out, but leakage, the strongest echoes and the people lie near a radar far more often than at the
end of its range.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import fft

from ...core.arrays import Complex, Real
from ...core.errors import InputError
from ...core.signal import ChirpFormat
from .range_fft import as_sweeps, taper, without_offset

LOOK_S = 1.0  # Of frames, for one decision.

_NEAR = 1 / 3  # Of the unambiguous range.
_MAJORITY = 0.5  # Of the near echoes' power, by which one sign must lead.
_SIGNIFICANT = 0.2  # The same of all power, so that noise has no sign.


def with_sign(form: ChirpFormat, chirps: Complex) -> ChirpFormat:
    """The format of complex chirps [n, channels, samples], with its conjugate settled."""
    chirps = without_offset(chirps[np.isfinite(chirps).all(axis=(1, 2))])
    # Swapping I and Q also moves the IF to the other side.
    side = np.vdot(chirps[..., :-1], chirps[..., 1:]).imag
    form = replace(form, if_freq=math.copysign(form.if_freq, side), conjugate=False)
    if (conjugate := is_conjugate(as_sweeps(chirps, form), form.axis)) is None:
        raise InputError(
            "the echoes do not show the sign of the chirps' beat, and the wrong one would mirror "
            "every range; give --conjugate if their phase rises with range, as is usual, or else "
            "--no-conjugate (in Python or a block, conjugate)"
        )
    return replace(form, conjugate=conjugate)


def is_conjugate(sweeps: Complex, freqs_hz: Real) -> bool | None:
    """Of whole, evenly stepped sweeps. None if still and moving echoes differ, or say nothing."""
    if not len(sweeps):
        return None
    sweeps = without_offset(sweeps[..., np.argsort(freqs_hz)])
    still = sweeps.mean(axis=0, keepdims=True)
    votes = {_vote(still), _vote(sweeps - still) if np.ptp(sweeps.real, 0).any() else None} - {None}
    return votes.pop() if len(votes) == 1 else None


def _vote(sweeps: Complex) -> bool | None:
    n = sweeps.shape[-1]
    power = np.sum(np.abs(fft.ifft(sweeps * taper(n))) ** 2, axis=(0, 1))
    leads = (power[1:] - power[:0:-1])[: int(n * _NEAR)]  # Of each range over its mirror image.
    is_clear = abs(leads.sum()) > max(_MAJORITY * np.abs(leads).sum(), _SIGNIFICANT * power.sum())
    return bool(leads.sum() < 0) if is_clear else None


def was_real(sweeps: Complex) -> bool:
    """Whether they are a real signal made complex: with no Q, or by a Hilbert transform."""
    if not sweeps.imag.any():
        return bool(np.ptp(sweeps.real, axis=-1).any())
    power = np.sum(np.abs(fft.fft(sweeps.astype(complex))) ** 2, axis=(0, 1))
    half = (len(power) + 1) // 2
    empty, full = sorted([power[1:half], power[:-half:-1]], key=np.sum)
    return bool(np.median(full) > 1e4 * empty.max())

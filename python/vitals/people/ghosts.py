"""Recognises one person's movement in another echo."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.arrays import Complex
from ..dsp.products import mix

_WHITENING_ORDER = 8
_SIGNIFICANT = 6.0
_TINY = 1e-300


def main_part(signal: Complex) -> Complex:
    """The strongest mixture of the channels of a signal [n, channels]."""
    return mix(signal, np.linalg.eigh(np.einsum("ni,nk->ik", signal.conj(), signal))[1][:, -1])


def ghost_shares(own: Complex, others: Complex) -> Complex:
    """How much of each of the others [n, k] is mixed into own [n]; 0 where it cannot be told.

    Two people's breathing can match by chance. Whitening leaves the beats, which do not.
    """
    shares = np.zeros(others.shape[1], complex)
    for _ in range(2):
        rows = sliding_window_view(own - mix(others, shares), _WHITENING_ORDER + 1)
        taps = np.append(-np.linalg.lstsq(rows[:, :-1], rows[:, -1], rcond=1e-6)[0], 1)
        x, y = (mix(sliding_window_view(s, len(taps), axis=0), taps) for s in (others, own))
        shares = np.linalg.lstsq(x, y, rcond=1e-6)[0]
    noise = np.mean(np.abs(y - mix(x, shares)) ** 2) + _TINY
    is_sure = np.abs(shares) ** 2 * np.sum(np.abs(x) ** 2, axis=0) > _SIGNIFICANT**2 * noise
    return shares * is_sure

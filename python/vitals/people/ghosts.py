"""Recognises one person's movement in another echo."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.arrays import Complex
from ..dsp.products import mix
from ..dsp.windows import block_means, smooth
from .trace import TRACE_RATE, Trace

# For an echo that is this much weaker in dB, the likeness that makes it a ghost.
_WEAKER_DB, _LIKENESS = (6, 15, 25), (0.95, 0.6, 0.35)
_COMPARE_S = 30
_WHITENING_ORDER = 8
_SIGNIFICANT = 6.0
_TINY = 1e-300


def main_part(signal: Complex) -> Complex:
    """The strongest mixture of the channels of a signal [n, channels]."""
    return mix(signal, np.linalg.eigh(np.einsum("ni,nk->ik", signal.conj(), signal))[1][:, -1])


def moves_with(trace: Trace, source: Trace, share: float) -> bool:
    """Whether an echo with this share of the source's power follows its movement.

    At short wavelengths each path sees its own mixture of the body's parts, so it is no copy.
    """
    n = min(len(trace.movement), len(source.movement), _COMPARE_S * TRACE_RATE)
    if n < 4 * TRACE_RATE:
        return share < 10 ** (-_WEAKER_DB[1] / 10)
    waves = (block_means(t.movement[-n:], TRACE_RATE // 10) for t in (trace, source))
    ours, theirs = (smooth(wave, 2) - smooth(wave, 15) for wave in waves)
    likeness = abs(np.dot(ours, theirs)) / (np.linalg.norm(ours) * np.linalg.norm(theirs) + _TINY)
    return bool(likeness > np.interp(-10 * np.log10(share), _WEAKER_DB, _LIKENESS))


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

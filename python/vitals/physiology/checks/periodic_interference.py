"""Tells a fan or a motor from a person (after Yavari 2015, 6.2).

A machine repeats exactly, so taking one cycle from the next leaves only noise and drift,
which point every way in the I/Q plane. A person leaves their own variation, which lies along
the track of their movement. That holds at any scale, and for noise of any colour.
"""

from functools import lru_cache

import numpy as np
from scipy import fft

from ...core.arrays import Complex, Real
from ...dsp.windows import block_means, smooth
from ...targets.trace import TRACE_RATE, Trace

_RATE = 50
_WINDOW_S = 30
_LAGS_S = 0.6, 16.0
_REPEATS = 0.3  # The most that a cycle may differ from the last, as a share of their power.
_WANDER = 0.005  # How much a motor's speed may change.
_TIME_SCALES_S = 0.03, 0.2  # Those of beats and of breaths.
_SIGNIFICANT = 3.0
_ALIKE = 0.125  # With more than this left over, noise could hide a person's variation.
_EXACT = 10**-3.5
_TINY = 1e-300


def repeats_exactly(trace: Trace) -> bool:
    n = _WINDOW_S * TRACE_RATE
    signal = block_means(trace.movement[-n:] + 1j * trace.across[-n:], TRACE_RATE // _RATE)
    lag = _period(_velocity(signal, 0.08)) or _period(_velocity(signal, 0.4))
    if lag is None:
        return False
    shares = []
    for scale_s in _TIME_SCALES_S:
        share, score = _variation(_velocity(signal, scale_s), lag, scale_s)
        if not (share < _EXACT or score < _SIGNIFICANT):
            return False
        shares.append(share)
    return min(shares) <= _ALIKE


def _velocity(signal: Complex, scale_s: float) -> Complex:
    edge = int(3.5 * scale_s * _RATE) + 1
    return np.diff(smooth(signal, scale_s * _RATE))[edge:-edge]


def _period(velocity: Complex) -> int | None:
    n = len(velocity)
    lags = np.arange(int(_LAGS_S[0] * _RATE), int(min(_LAGS_S[1] * _RATE, 0.6 * n)))
    correlation = fft.ifft(np.abs(fft.fft(velocity, fft.next_fast_len(2 * n))) ** 2).real
    energy = np.cumsum(np.abs(velocity) ** 2)
    misfit = 1 - 2 * correlation[lags] / (
        energy[n - 1 - lags] + energy[-1] - energy[lags - 1] + _TINY
    )
    is_dip = (misfit[1:-1] <= misfit[:-2]) & (misfit[1:-1] <= misfit[2:])
    lags, misfit = lags[1:-1][is_dip], misfit[1:-1][is_dip]
    if not len(lags) or misfit.min() > _REPEATS:
        return None
    return int(lags[np.argmax(misfit <= misfit.min() + _REPEATS / 2)])


def _variation(velocity: Complex, lag: int, scale_s: float) -> tuple[float, float]:
    """What does not repeat: its share of the power, and by how many sigma it favours the track."""
    usual = (velocity[lag:] + velocity[:-lag]) / 2
    change = (velocity[lag:] - velocity[:-lag])[2:-2]
    # Take out what a slightly different, slowly changing lag would explain.
    slope = (8 * (usual[3:-1] - usual[1:-3]) - usual[4:] + usual[:-4]) / 12
    trends = _cubics(len(slope))
    gram = (trends.T * np.abs(slope) ** 2) @ trends
    fit = np.linalg.lstsq(gram, trends.T @ (change * slope.conj()).real, rcond=None)[0]
    limit = 0.6 + _WANDER * lag
    change = change - slope * np.clip(trends @ fit, -limit, limit)

    power = np.sum(np.abs(change) ** 2) + _TINY
    independent = len(change) / (2.5 * scale_s * _RATE)
    favour = np.sum(change.real**2 - change.imag**2) / power
    return power / (np.sum(np.abs(usual) ** 2) + _TINY), favour * independent**0.5


@lru_cache(32)
def _cubics(n: int) -> Real:
    return np.vander(np.linspace(-1, 1, n), 4)

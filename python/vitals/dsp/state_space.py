"""The state-space method (Foroughian 2021, 5.2.1): a window as a sum of damped sinusoids."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.arrays import Complex, Real, Samples

_ORDER = 10
_MAX_ROWS = 80


def modes(x: Samples, order: int) -> tuple[Complex, Real]:
    """The poles, and the energy of each one's part of x."""
    hankel = sliding_window_view(x, min(len(x) // 2, _MAX_ROWS)).T
    observability = np.linalg.eigh(hankel @ hankel.conj().T)[1][:, -order:]
    # One step along time multiplies the observability matrix by the state matrix.
    poles = np.linalg.eigvals(np.linalg.lstsq(observability[:-1], observability[1:], rcond=None)[0])
    # Growing modes are counted back from the end, so that none overflows.
    ages = np.arange(len(x))[:, None] - (len(x) - 1) * (np.abs(poles) > 1)
    parts = (poles.astype(complex) + 1e-12) ** ages
    amplitudes = np.linalg.lstsq(parts, x, rcond=None)[0]
    return poles, np.sum(np.abs(parts * amplitudes) ** 2, axis=0)


def state_space_hz(x: Real, samp_rate: float, low_hz: float, high_hz: float) -> float:
    """The frequency of the strongest mode in the band, or NaN."""
    poles, energies = modes(x, _ORDER)
    hz = np.angle(poles) * samp_rate / (2 * np.pi)
    in_band = (hz >= low_hz) & (hz <= high_hz)
    return float(hz[in_band][np.argmax(energies[in_band])]) if in_band.any() else math.nan

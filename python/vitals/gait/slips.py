"""Restores the turns of phase that are lost while the torso's echo fades.

Torso, head and pelvis can cancel each other, and the standing leg, which is slower, then takes
over. But the whole body has the same shape one step later, so the phase between the two echoes
gives the length of that step, up to a number of half wavelengths.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..core.arrays import Complex, Real
from .doppler import TINY, power_of
from .walk import usual_rate_hz

SHORTEST_WAVE_M = 0.1  # With a shorter one, a turn is too small a part of a step.
_BAND_M_S = 0.3
_WINDOW_S = 0.4
_USUAL_LOSS_RAD = 1.0  # Turns are lost far more often than gained.


def slipped_m_s(echo: Complex, t: Real, speed: Real, times: Real, wavelength_m: float) -> Real:
    """What to add to the speed at these even times. The echo, [t, channels], comes nearer."""
    if wavelength_m < SHORTEST_WAVE_M:
        return np.zeros(len(times))
    rad_m, hop_s, frame_s = 4 * np.pi / wavelength_m, times[1] - times[0], t[1] - t[0]
    path_m = np.cumsum(np.interp(t, times, gaussian_filter1d(speed, 0.5 / hop_s))) * frame_s
    echo = echo * np.exp(-1j * rad_m * path_m)[:, None]
    echo = gaussian_filter1d(echo, 1 / (rad_m * _BAND_M_S * frame_s), axis=0)
    echo = echo[np.minimum(np.searchsorted(t, times - frame_s / 2), len(t) - 1)]
    sigma = _WINDOW_S / hop_s
    echo /= np.sqrt(gaussian_filter1d(power_of(echo).sum(axis=1), sigma) + TINY)[:, None]
    usual = 1 / (usual_rate_hz(speed.mean()) * hop_s)
    lags = range(round(0.7 * usual), min(round(1.3 * usual), len(times) - 1))
    likeness = {lag: _likeness(echo, lag, sigma) for lag in lags}
    if not likeness:
        return np.zeros(len(times))
    lag = max(lags, key=lambda lag: np.abs(likeness[lag]).mean())
    lost_rad = np.angle(likeness[lag] * np.exp(-1j * _USUAL_LOSS_RAD)) + _USUAL_LOSS_RAD
    return gaussian_filter1d(lost_rad / (rad_m * lag * hop_s), 0.3 / hop_s)


def _likeness(echo: Complex, lag: int, sigma: float) -> Complex:
    """Of the echoes half a lag before and after each time."""
    late, early = echo[lag:], echo[:-lag]
    products, powers = (
        gaussian_filter1d(np.pad(x.sum(axis=1), (lag // 2, lag - lag // 2)), sigma, mode="constant")
        for x in (late * early.conj(), (power_of(late) + power_of(early)) / 2)
    )
    return products / (powers + 1e-12)

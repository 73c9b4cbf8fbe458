"""Tells a tone that switches on from a walk. Without range, both are a line in the spectrogram."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..core.arrays import Complex
from .doppler import TINY, power_of, without_static
from .radar import Radar
from .walk import Walk

_LINE_M_S = 0.3
_LEAST_SPREAD = 1.2  # In log power, from the lowest fifth to the highest. Noise has 2.


def is_tone(walk: Walk, radar: Radar) -> bool:
    """A body's parts beat against each other, and a tone keeps its strength.

    A weak tone does so on the walk's line. A strong one, whose skirt that may be, does overall.
    """
    if radar.has_range:
        return False
    rate, rad_m = radar.frame_rate_hz, radar.rad_m[0]
    moving = without_static(walk.frames, radar)[:, :, 0]
    stopped = moving * np.exp(-1j * rad_m * np.cumsum(walk.torso_m_s) / rate)[:, None]
    line = gaussian_filter1d(stopped, rate / (rad_m * _LINE_M_S), axis=0)
    return min(_spread(moving), _spread(line)) < _LEAST_SPREAD


def _spread(echo: Complex) -> float:
    """Of the channel that varies most; a sum over channels would even the beats out."""
    return float(np.ptp(np.quantile(np.log(power_of(echo) + TINY), [0.2, 0.8], axis=0), 0).max())

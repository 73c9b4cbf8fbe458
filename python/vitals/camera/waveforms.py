"""Pulse waveforms from the colours of skin. Each is a share of the light, and rises with blood.

green is Foroughian 2021, 2.2.1. chrom is de Haan and Jeanne 2013, IEEE Trans. Biomed. Eng. 60(10),
and pos is Wang et al. 2017, IEEE Trans. Biomed. Eng. 64(7). Both cancel a change in brightness.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..core.arrays import Mask, Real
from ..dsp.windows import smooth
from .glance import EVEN_RATE_HZ

_NAMES = "red", "green", "blue"
_LEVEL_S = 0.6  # What is slower is the level, and not the pulse.
_NOISE_S = 0.04
_TUNING_S = 0.8
_DARK = 0.002  # Of the brightest colour.
_STUCK = 0.3  # The share of the time at its highest or lowest.
# Two mixtures of red, green and blue, and the sign with which the second is added.
_PLANES = {
    "pos": (np.array([[0, 1, -1], [-2, 1, 1]]), 1),
    "chrom": (np.array([[-3, 2, 0], [-1.5, -1, 1.5]]), -1),
}


def live_colours(colours: Real) -> Mask:
    """Those that are not missing, dead, saturated or a copy of another."""
    is_live = np.isfinite(colours).all(axis=0)
    known = np.where(is_live, colours, 0)
    sizes = np.abs(known).mean(axis=0)
    is_stuck = (known == known.max(axis=0)) | (known == known.min(axis=0))
    is_live &= (sizes > _DARK * sizes.max()) & (is_stuck.mean(axis=0) < _STUCK)
    is_live[[0, 2]] &= (known[:, [0, 2]] != known[:, [1]]).any(axis=0)
    return is_live


def shares_of(colours: Real) -> Real:
    """How much darker each colour is than its level."""
    levels = np.column_stack([smooth(x, _LEVEL_S * EVEN_RATE_HZ) for x in colours.T])
    # A trace that was filtered already has no level.
    least = np.maximum(0.2 * np.abs(colours).mean(axis=0), 100 * -colours.min(axis=0))
    return (levels - colours) / (np.maximum(levels, least) + 1e-300)


def waveforms_of(shares: Real, is_live: Mask, method: str) -> dict[str, Real]:
    """The method's own waveform; all there are for auto, or if its colours are not live."""
    singles = {name: shares[:, i] for i, name in enumerate(_NAMES) if is_live[i]}
    if method in singles:
        return {method: singles[method]}
    if not is_live.all():
        return singles
    if method in _PLANES:
        return {method: _tuned(shares, *_PLANES[method])}
    return {"pos": _tuned(shares, *_PLANES["pos"]), **singles}


def _tuned(shares: Real, plane: Real, sign: int) -> Real:
    """The two mixtures are made equally strong, so that whatever dominates them cancels."""
    mixtures = plane @ shares.T
    first, second = (
        gaussian_filter1d(smooth(x, _NOISE_S * EVEN_RATE_HZ) ** 2, _TUNING_S * EVEN_RATE_HZ)
        for x in mixtures
    )
    return mixtures[0] + sign * np.sqrt(first / (second + 1e-300)) * mixtures[1]

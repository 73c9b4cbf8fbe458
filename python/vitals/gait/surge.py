"""Takes out of a torso's speed the moments at which a limb outshone it."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..core.arrays import Real

_RATES_HZ = np.geomspace(0.8, 3.6, 40)
_SLOWEST_HZ = 1.25  # At 1 m/s. It grows as the root of the speed.
_WINDOW_S = 0.6
_OUTLIER = 3.5  # Times the median residual.
_LEAST_M_S = 0.02


def without_flashes(speed: Real, hop_s: float) -> Real:
    """What lies far from a slow trend, and one rise and fall in each step, is replaced by them."""
    t = np.arange(len(speed)) * hop_s
    ripple = speed - gaussian_filter1d(speed, 0.3 / hop_s)
    ripple = np.clip(ripple, *np.quantile(ripple, [0.1, 0.9]))
    rates_hz = _RATES_HZ[min(_SLOWEST_HZ * np.sqrt(abs(speed.mean())), 2.5) <= _RATES_HZ]
    tones = np.exp(2j * np.pi * np.outer(t, rates_hz))
    strengths = np.abs(
        gaussian_filter1d(tones * ripple[:, None], 1 / hop_s, axis=0, mode="constant")
    )
    tone = tones[:, np.sum(strengths**2, axis=0).argmax()]
    basis = np.column_stack([np.ones(len(t)), t, tone.real, tone.imag])
    weights = np.ones(len(t))
    for _ in range(5):
        fit = _local_fit(speed, basis, weights, _WINDOW_S / hop_s)
        limit = _OUTLIER * max(np.median(np.abs(speed - fit)), _LEAST_M_S)
        weights = np.exp(-(((speed - fit) / limit) ** 2)) + 1e-3
    return fit + weights * (speed - fit)


def _local_fit(y: Real, basis: Real, weights: Real, sigma: float) -> Real:
    def local(x: Real) -> Real:
        return gaussian_filter1d(x, sigma, axis=0, mode="constant")

    weighted = basis * weights[:, None]
    grams = local(weighted[:, :, None] * basis[:, None]) + 1e-9 * np.eye(basis.shape[1])
    sizes = np.linalg.solve(grams, local(weighted * y[:, None])[..., None])
    return np.sum(basis * sizes[..., 0], axis=1)

"""Takes out of a torso's speed the moments at which a limb outshone it."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..core.arrays import Real
from .walk import usual_rate_hz

_RATES_HZ = np.geomspace(0.8, 3.6, 40)
_SPREAD = 0.5  # Of the log of the rate, about the usual.
_WINDOW_S = 0.6
_OUTLIER = 3.5  # Times the median residual.
_LEAST_M_S = 0.02


def without_flashes(speed: Real, hop_s: float) -> Real:
    """What lies far from a slow trend, and one rise and fall in each step, is replaced by them."""
    t = np.arange(len(speed)) * hop_s
    ripple = speed - gaussian_filter1d(speed, 0.3 / hop_s)
    ripple = np.clip(ripple, *np.quantile(ripple, [0.1, 0.9]))
    usual_hz = usual_rate_hz(speed.mean())
    rates_hz = _RATES_HZ[min(0.78 * usual_hz, 2.5) <= _RATES_HZ]
    odds = np.exp(-0.5 * (np.log(rates_hz / usual_hz) / _SPREAD) ** 2)
    tones = np.exp(2j * np.pi * np.outer(t, rates_hz))
    strengths = np.abs(
        gaussian_filter1d(tones * ripple[:, None], 1 / hop_s, axis=0, mode="constant")
    )
    tone = tones[:, np.argmax(odds * np.sum(strengths**2, axis=0))]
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

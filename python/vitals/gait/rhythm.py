"""The rhythm of a walk, from the legs' swings and the torso's surge in each step."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..core.arrays import Complex, Real
from .doppler import TINY
from .ridge import best_path
from .swings import HOP_S, SHARES, Swings, blur
from .walk import usual_rate_hz

_RATES_HZ = np.geomspace(0.6, 3.8, 94)
_SLOWEST = 0.7  # Of the usual rate; slower steps would be too long.
_STRIDE = 4  # Hops between the samples that are searched.
_WINDOW_S = 0.9
_LEAST_SHARE, _SIGNIFICANT = 0.25, 4.5
_KNEES = 0.4  # Of SHARES.
_FOLD_BINS = 24


def phase_of(swings: Swings) -> Real | None:
    """In steps, and whole when a foot is fastest. None if there is no rhythm, or there are two."""
    legs = _even(swings.levels @ (SHARES + 0.1), swings)
    surge = _even(swings.ripple_m_s, swings)
    least_hz = _SLOWEST * usual_rate_hz(swings.speed_m_s.mean())
    most_hz = np.inf
    for _ in range(2):
        phase = _followed(legs, surge, _RATES_HZ[least_hz <= _RATES_HZ])
        if phase is None or (rate_hz := np.ptp(phase) / np.ptp(swings.t)) > most_hz:
            break
        if _is_clear(swings, legs, phase) and not _is_strides(swings, surge, phase):
            return None if _is_half_steps(swings, surge, phase) else phase
        # One leg may echo far more than the other.
        least_hz, most_hz = 1.7 * rate_hz, 2.3 * rate_hz
    return None


def _even(x: Real, swings: Swings) -> Real:
    """Of zero mean and unit power, throughout the walk."""
    clear = swings.is_clear.astype(float)

    def local(y: Real, sigma_s: float) -> Real:
        return blur(clear * y, sigma_s) / (blur(clear, sigma_s) + 1e-9)

    x = blur(clear * (x - local(x, 0.4)), 0.03)
    return x / np.sqrt(local(x**2, 0.6) + 0.02 * np.mean(x**2) + TINY)


def _followed(legs: Real, surge: Real, rates_hz: Real) -> Real | None:
    if len(rates_hz) < 2:
        return None
    t = np.arange(len(legs)) * HOP_S
    tones = np.exp(-2j * np.pi * np.outer(t[::_STRIDE], rates_hz))

    def strength(x: Real) -> Real:
        sigma = _WINDOW_S / HOP_S / _STRIDE
        return np.abs(gaussian_filter1d(x[::_STRIDE, None] * tones, sigma, axis=0, mode="constant"))

    path = best_path((strength(legs) ** 2 + 0.5 * strength(surge) ** 2)[::5], 0.01)
    rate_hz = blur(np.interp(t, t[:: 5 * _STRIDE], rates_hz[path]), 0.3)
    phase = np.cumsum(rate_hz) * HOP_S
    return phase + np.unwrap(np.angle(_local_tone(legs, phase))) / (2 * np.pi)


def _local_tone(x: Real, phase: Real) -> Complex:
    sigma = 1.3 * len(phase) / np.ptp(phase)
    return gaussian_filter1d(x * np.exp(-2j * np.pi * phase), sigma, mode="constant")


def _share(x: Real, phase: Real) -> float:
    """Of the power, in a tone that keeps this phase."""
    return float(2 * abs(np.mean(x * np.exp(-2j * np.pi * phase))) ** 2 / (np.mean(x**2) + TINY))


def _fold(swings: Swings, phase: Real) -> Real:
    """The feet's mean echo through one cycle."""
    feet = _even(swings.levels @ np.maximum(SHARES - 0.25, 0), swings)
    bins = np.round(phase * _FOLD_BINS).astype(int) % _FOLD_BINS
    counts = np.bincount(bins, swings.is_clear, _FOLD_BINS)
    return np.bincount(bins, feet, _FOLD_BINS) / np.maximum(counts, 1)


def _is_clear(swings: Swings, legs: Real, phase: Real) -> bool:
    """The knees alone would give the rhythm, but at the wrong moments."""
    least = max(_LEAST_SHARE, _SIGNIFICANT / (4 * np.ptp(swings.t) + _SIGNIFICANT))
    feet = _even(swings.levels @ (1.0 * (SHARES > _KNEES)), swings)
    return _share(legs, phase) > least and _share(feet, phase) > 0.6 * least


def _is_half_steps(swings: Swings, surge: Real, phase: Real) -> bool:
    """Whether only every other beat has a swing."""
    heights = _fold(swings, phase / 2)
    both = heights[:: _FOLD_BINS // 2] - np.mean(heights[_FOLD_BINS // 4 :: _FOLD_BINS // 2])
    is_surging = _share(surge, phase) > max(0.3, 3 * _share(surge, phase / 2))
    return bool(both.min() <= 0.1 * both.max() and not is_surging)


def _is_strides(swings: Swings, surge: Real, phase: Real) -> bool:
    """Whether there is a step between the beats."""
    heights = gaussian_filter1d(_fold(swings, phase), 1, mode="wrap")
    quarter = _FOLD_BINS // 4
    dips = heights[1 : 2 * quarter].min(), heights[2 * quarter + 1 :].min()
    between = heights[2 * quarter - 2 : 2 * quarter + 3].max() - max(dips)
    is_surging = _share(surge, 2 * phase) > max(0.15, _share(surge, phase))
    is_surging &= np.ptp(phase) / np.ptp(swings.t) < 0.9 * usual_rate_hz(swings.speed_m_s.mean())
    return bool(between > 0.1 * np.ptp(heights) or is_surging)

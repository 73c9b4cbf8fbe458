"""Turns chirps, as [n, channels, samples], into sweeps or range profiles."""

import numpy as np
from scipy import fft

from ...core.arrays import Complex, Indices, Real, Samples
from ...core.signal import SEARCHED_M, ChirpFormat, SweepFormat, resolution_m

_BINS_BELOW_ZERO = 2  # So that leakage is a peak, and does not wrap round to the far end.


def taper(n_samples: int) -> Real:
    return np.sin(np.pi * (np.arange(n_samples) + 0.5) / n_samples) ** 2


def without_offset(chirps: Samples) -> Samples:
    weights = taper(chirps.shape[-1])
    return chirps - np.sum(chirps * weights, axis=-1, keepdims=True) / weights.sum()


def as_sweeps(chirps: Samples, form: ChirpFormat) -> Complex:
    """An echo becomes exp(-j 4 pi f R / c). Real chirps keep its mirror image, beyond reach_m."""
    conjugate, if_freq = form.conjugate, form.if_freq
    if form.is_real:
        chirps, conjugate, if_freq = without_offset(chirps), form.step_hz > 0, abs(if_freq)
    turns = np.arange(form.n_steps) * if_freq / (form.adc_rate_hz or 1)
    sweeps = chirps * np.exp(-2j * np.pi * turns)
    return sweeps.conj() if conjugate else sweeps


def profile_format(form: ChirpFormat) -> SweepFormat:
    ranges_m = _bins(form) * resolution_m(form.axis)
    return SweepFormat.of_profiles(ranges_m, form.frame_rate_hz, form.carrier_hz, form.n_channels)


def as_profiles(chirps: Samples, form: ChirpFormat, correction: Complex | float = 1.0) -> Complex:
    """An echo of strength 1 peaks at 1, with the phase of the chirp's middle in all its bins."""
    bins, n = _bins(form), form.n_steps
    with np.errstate(over="ignore", invalid="ignore"):
        sweeps = (as_sweeps(chirps, form) * correction)[..., np.argsort(form.axis)]
        profiles = fft.ifft(sweeps * 2 * taper(n))[..., bins]
        return (profiles * np.exp(-1j * np.pi * bins * (n - 1) / n)).astype(np.complex64)


def _bins(form: ChirpFormat) -> Indices:
    farthest = int(min(form.reach_m, SEARCHED_M) / resolution_m(form.axis))
    return np.arange(-_BINS_BELOW_ZERO, min(farthest + 2, form.n_steps - _BINS_BELOW_ZERO))

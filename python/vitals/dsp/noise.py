"""The noise of each channel of an array, measured above the band of what moves."""

import math

import numpy as np
from scipy import fft

from ..core.arrays import Complex, Real
from .windows import hann


def noise_powers(window: Complex) -> Real:
    """The power in one sample of each channel of [n, channels]; 0 for a dead one.

    It is taken as white, and read from the upper half of the band, less its edge.
    """
    taper = hann(len(window) - 1)
    turns = fft.fftfreq(len(taper))
    inside = (np.abs(turns) >= 0.2) & (np.abs(turns) <= 0.4)
    spectra = fft.fft(np.diff(window, axis=0) * taper[:, None], axis=0)[inside]
    gains = 4 * np.sin(np.pi * turns[inside, None]) ** 2 * np.dot(taper, taper)
    # The median ignores hum, and is ln 2 of the mean for noise.
    return np.median((spectra.real**2 + spectra.imag**2) / gains, axis=0) / math.log(2)


def noise_scales(window: Complex) -> Real:
    """What gives each channel noise of unit power, and leaves a dead one out."""
    # A signal without any noise is taken to have that of rounding.
    powers = noise_powers(window) + 1e-14 * np.var(window, axis=0)
    return np.divide(1, np.sqrt(powers), out=np.zeros_like(powers), where=powers > 0)

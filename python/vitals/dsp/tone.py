"""Tones that repeat exactly, so that a cyclic buffer has no seam and the phase cannot drift."""

from fractions import Fraction

import numpy as np

from ..core.arrays import Complex

LONGEST_PERIOD = 2**16


def nearest_repeating(if_freq: float, samp_rate: float) -> Fraction:
    """Turns per sample. The denominator is the period in samples."""
    return Fraction(if_freq / samp_rate).limit_denominator(LONGEST_PERIOD)


def tone(turns: Fraction, n_samples: int) -> Complex:
    steps = np.arange(n_samples, dtype=np.int64) * turns.numerator % turns.denominator
    return np.exp(2j * np.pi / turns.denominator * steps).astype(np.complex64)

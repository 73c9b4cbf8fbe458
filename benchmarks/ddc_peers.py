"""The ddc's job done by GNU Radio's own blocks, in the ways that a search found fastest.

Each filter is as short as the ddc's specification allows. Only what would alias into the band is
rejected, and the band may use all its ripple. A rotator before or after a plain FIR filter, an FFT
filter and a single rational resampler were all slower than the frequency-translating filter.
"""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, partial
from typing import Any

import numpy as np
from gnuradio import filter as filters
from gnuradio.vitals.core.arrays import Real
from scipy.signal import freqz, remez

BAND, RIPPLE_DB, REJECTION_DB = 0.2, 0.1, 90.0  # The band is in output rates.
_LEAK = 10 ** (-REJECTION_DB / 20)


def _equiripple(
    n_taps: int, rate: float, stops: Real, ripple_db: float, leak: float
) -> Real | None:
    """A filter of this length that meets the specification, if there is one."""
    ripple, bands = 1 - 10 ** (-ripple_db / 20), np.vstack([(0, BAND), stops])
    gains = np.arange(len(bands)) == 0
    limits = np.where(gains, ripple, leak)
    try:
        taps = remez(n_taps, bands.ravel(), gains, weight=1 / limits, fs=rate, grid_density=64)
    except ValueError:
        return None
    hz = np.linspace(*bands.T, 16 + 8 * n_taps // len(bands))
    errors = np.abs(freqz(taps, worN=hz.ravel(), fs=rate)[1]).reshape(hz.shape) - gains
    return taps if (np.abs(errors) <= limits).all() else None


@cache
def taps_for(rate: float, step: Fraction, ripple_db: float) -> Real:
    """For a stage that divides the rate by step. Rates are in output rates."""
    slow, fast = rate / step, rate * step.denominator
    if (BAND / (slow - BAND)) ** 2 <= _LEAK:  # Nothing is shorter than a triangle.
        return np.convolve(*[np.ones(int(step)) / int(step)] * 2)
    if step.denominator > 1 or slow < 1.5:
        stops = np.array([(slow - BAND, fast / 2)])
    else:
        stops = np.add.outer(slow * np.arange(1, step // 2 + 1), [-BAND, BAND]).clip(0, fast / 2)
    # A resampler makes this many images of each input, and their powers add up.
    leak = _LEAK / np.sqrt(step.denominator)
    design = partial(_equiripple, rate=fast, stops=stops, ripple_db=ripple_db, leak=leak)
    lengths = range(2 * step.numerator, round(6 * fast / (slow - 2 * BAND)))
    least = bisect_left(lengths, True, key=lambda n: design(n) is not None)
    return step.denominator * design(lengths[least])


def tuned_chain(
    samp_rate: float, if_freq: float, out_rate: float, decimations: Sequence[int]
) -> list[Any]:
    """A last stage makes up what the decimations leave of the ratio."""
    ratio = Fraction(round(samp_rate), round(out_rate))
    steps = [*map(Fraction, decimations), ratio / int(np.prod(decimations))]
    # The first and the last stage cost most, so they share most of the ripple.
    shares = [0.4, *[0.02] * (len(steps) - 2), 0.6 - 0.02 * (len(steps) - 2)]
    rate, chain = float(ratio), []
    for step, share in zip(steps, shares, strict=True):
        taps, down = taps_for(rate, step, share * RIPPLE_DB), step.numerator
        rate /= step
        if step.denominator > 1:
            chain += [filters.rational_resampler_ccf(step.denominator, down, taps)]
        elif chain:
            chain += [filters.fir_filter_ccf(down, taps)]
        else:
            chain += [filters.freq_xlating_fir_filter_ccf(down, taps, if_freq, samp_rate)]
    return chain

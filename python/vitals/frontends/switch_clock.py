"""Finds when an antenna switch moves, from the steps that it leaves in the samples."""

from typing import NamedTuple

import numpy as np
from scipy import fft

from ..core.arrays import Complex, Real
from ..dsp.windows import hann, vertex

CLOCK_TOLERANCE = 0.02
# The part of a dwell that is used. The receiver settles before it, and the timing may be out.
_FROM, _TO = 0.2, 0.88
_TAPER = 0.15
_LEAST_LINE = 0.3  # The share of the steps' power that must come on the beat.


class Dwells(NamedTuple):
    """Whole dwells, one after another. Times are in samples."""

    first_edge: float
    length: float
    levels: Complex
    scatter: Real  # The variance inside each.

    @property
    def first_centre(self) -> float:
        return self.first_edge + (_FROM + _TO) / 2 * self.length


def dwells_of(x: Complex, usual_length: float) -> Dwells | None:
    """None unless x steps about once in usual_length samples."""
    if (clock := _clock_of(x, usual_length)) is None:
        return None
    edge, length = clock
    edge = (edge + _FROM * length) % length - _FROM * length
    n = int((len(x) - 1 - edge) / length + 1 - _TO)
    position = (np.arange(len(x)) - edge) / length
    index = np.clip(position, 0, n).astype(int)
    # Hard ends would make the rest of a transient beat with the sample clock, like a breath.
    inside = np.minimum(position - index - _FROM, _TO - position + index)
    weights = np.sin(np.pi / 2 * np.clip(inside / _TAPER, 0, 1)) ** 2
    totals = np.maximum(np.bincount(index, weights, n + 1), 1e-300)

    def means(values: Real) -> Real:
        return np.bincount(index, weights * values, n + 1) / totals

    levels = means(x.real) + 1j * means(x.imag)
    return Dwells(edge, length, levels[:n], means(np.abs(x - levels[index]) ** 2)[:n])


def _clock_of(x: Complex, usual_length: float) -> tuple[float, float] | None:
    """The time of one step, and the time between two."""
    reach = max(1, int(usual_length / 10))
    sums = np.append(0, np.cumsum(x - x.mean()))
    steps = np.abs(sums[2 * reach :] - 2 * sums[reach:-reach] + sums[: -2 * reach]) ** 2
    window = hann(len(steps))
    total = np.dot(steps, window)
    steps = (steps - total / window.sum()) * window
    n_fft = fft.next_fast_len(4 * len(steps), real=True)
    spectrum = np.abs(fft.rfft(steps, n_fft))
    usual_bin = n_fft / usual_length
    low, high = (round(usual_bin * (1 + side * CLOCK_TOLERANCE)) + side for side in (-1, 1))
    peak = low + int(spectrum[low : high + 1].argmax())
    if peak in (low, high) or not spectrum[peak] > _LEAST_LINE * total:
        return None
    length = n_fft / float(vertex(spectrum / spectrum[peak], peak))
    line = np.sum(steps * np.exp(2j * np.pi / length * np.arange(len(steps))))
    return float(np.angle(line)) / (2 * np.pi) * length + reach - 0.5, length

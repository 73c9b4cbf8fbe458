"""From sweeps to the strength of the echo at each range."""

import numpy as np
from scipy import fft, ndimage

from ..core.arrays import Complex, Real
from ..core.units import SPEED_OF_LIGHT_M_S
from ..dsp.windows import running_median

# As sums of cosines, so that they have a value between even steps too.
_COSINES = {
    "hann": (0.5, 0.5),
    "hamming": (0.54, 0.46),
    "blackman": (0.42, 0.5, 0.08),
    "rectangular": (1.0,),
}
_BINS_PER_CELL = 8
_MOST_PLACES_PER_STEP = 16
_NEGLIGIBLE = 1e-9


def echo_of(freqs_hz: Real, ranges_m: Real | float) -> Complex:
    """The sweep of an echo of strength 1, as [steps] or [ranges, steps]."""
    return np.exp(-4j * np.pi / SPEED_OF_LIGHT_M_S * np.multiply.outer(ranges_m, freqs_hz))


class RangeTransform:
    """The windowed, zero-padded inverse Fourier transform, for rising frequencies of any spacing.

    An echo of strength a peaks at a. The ranges start one cell below zero, so that leakage is
    not cut in two, and cover one unambiguous span.
    """

    def __init__(self, freqs_hz: Real, window: str = "hann") -> None:
        self.freqs_hz = freqs_hz
        gaps, band_hz = np.diff(freqs_hz), float(np.ptp(freqs_hz))
        usual_hz = max(float(np.median(gaps)), gaps.mean() / _MOST_PLACES_PER_STEP)
        n_gaps = round(band_hz / usual_hz)
        places = (freqs_hz - freqs_hz[0]) * n_gaps / band_hz
        self._places = np.round(places).astype(int)
        self._misses = places - self._places
        self.span_m = SPEED_OF_LIGHT_M_S * n_gaps / (2 * band_hz)
        self.cell_m = self.span_m / (n_gaps + 1)

        # Each step stands for the band around it, but not for a band that was skipped.
        gaps = np.minimum(gaps, 2 * running_median(gaps, 5))
        shares = np.append(gaps[0], gaps) + np.append(gaps, gaps[-1])
        angles = 2 * np.pi * (places - n_gaps / 2) / (n_gaps + 1)
        weights = shares * sum(a * np.cos(k * angles) for k, a in enumerate(_COSINES[window]))
        self.weights: Real = weights / weights.sum()

        self._size = fft.next_fast_len(_BINS_PER_CELL * (n_gaps + 1))
        self.bin_m = self.span_m / self._size
        # From here on, the skirt holds sidelobes alone.
        self.lobe_bins = round((len(_COSINES[window]) + 0.5) * self.cell_m / self.bin_m)
        self._bins = np.arange(self._size + 2) - _BINS_PER_CELL - 1
        self.ranges_m: Real = self._bins * self.bin_m

    def amplitudes(self, sweeps: Complex) -> Real:
        """At ranges_m: the root mean square over sweeps, which are [..., steps]."""
        rows = sweeps.reshape(-1, len(self.freqs_hz))
        return np.sqrt(sum(np.abs(self._profile(row, self._bins)) ** 2 for row in rows) / len(rows))

    def skirt(self) -> Real:
        """The most that an echo of strength 1 gives at 0, 1, 2... bins from itself."""
        response = self._profile(np.ones(len(self.freqs_hz)), np.arange(len(self._bins)))
        return ndimage.maximum_filter1d(np.abs(response), _BINS_PER_CELL + 1)

    def _profile(self, sweep: Complex, bins: Real) -> Complex:
        """Steps go to an even grid, and a Taylor series makes up for how far they were moved."""
        turns = 2j * np.pi * (bins / self._size - 0.5)
        term = sweep * self.weights * np.exp(1j * np.pi * self._misses)
        profile, factor = np.zeros(len(bins), complex), np.ones(len(bins), complex)
        order, bound, most = 0, 1.0, np.abs(turns).max() * np.abs(self._misses).max()
        while bound > _NEGLIGIBLE:
            grid = np.zeros(self._size, complex)
            np.add.at(grid, self._places, term)
            profile += factor * fft.ifft(grid, norm="forward")[bins % self._size]
            order += 1
            term, factor, bound = term * self._misses, factor * turns / order, bound * most / order
        return profile

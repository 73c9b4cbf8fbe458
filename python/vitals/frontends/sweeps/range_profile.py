"""From sweeps to the strength of the echo at each range."""

from collections.abc import Sequence

import numpy as np
from scipy import fft, ndimage

from ...core.arrays import Complex, Real
from ...core.signal import SEARCHED_M, SweepFormat, resolution_m, unambiguous_range_m
from ...core.units import SPEED_OF_LIGHT_M_S, radians_per_metre
from ...dsp.windows import running_median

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

_SEARCH_BINS_PER_CELL = 4
_MOST_BINS = 2048
_BODY_M = 0.06  # Chest and belly lie within this of the peak.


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


class SweepBins:
    """Where in a frame each range lies, whether the frame is a sweep or a profile already."""

    def __init__(self, freqs_hz: Real) -> None:
        self.resolution_m = resolution_m(freqs_hz)
        self._span_m = unambiguous_range_m(freqs_hz)
        self._rad_m = radians_per_metre(freqs_hz - freqs_hz.mean())
        farthest_m = min(self._span_m, SEARCHED_M)
        step_m = max(self.resolution_m / _SEARCH_BINS_PER_CELL, farthest_m / _MOST_BINS)
        self.ranges_m: Real = np.arange(-2 * step_m, farthest_m - step_m, step_m)
        # Leakage lies at zero, and its skirt wraps round to the far end.
        self.usable_m = max(0.2, self.resolution_m), self._span_m - 2 * self.resolution_m
        place = (freqs_hz - freqs_hz.min()) / np.ptp(freqs_hz)
        taper = 0.08 + 0.92 * np.sin(np.pi * place) ** 2
        self._to_bins = (self._echoes(self.ranges_m).conj() * taper[:, None]).astype(np.complex64)

    def profiles(self, frames: Complex) -> Complex:
        rows = frames.reshape(-1, frames.shape[-1])
        # With a spare row it is a matrix product; see dsp/products.py.
        bins = np.vstack([rows, rows[:1]]) @ self._to_bins
        return bins[:-1].reshape(*frames.shape[:-1], -1)

    def around(self, range_m: float, others_m: Sequence[float]) -> Complex:
        """Orthonormal columns that span a body at this range, and nothing at the others."""
        spread_m = np.array([-1, 0, 1]) * max(_BODY_M, self.resolution_m / 3)
        own = self._echoes(range_m + spread_m)
        apart_m = [m for m in others_m if abs(m - range_m) > 1.5 * self.resolution_m]
        nearest_m = sorted(apart_m, key=lambda m: abs(m - range_m))[: len(own) // 8]
        if nearest_m:
            rest = self._echoes(np.add.outer(nearest_m, spread_m).ravel())
            gram = rest.conj().T @ rest + 1e-3 * len(rest) * np.eye(rest.shape[1])
            own = own - rest @ np.linalg.solve(gram, rest.conj().T @ own)
        columns, sizes, _ = np.linalg.svd(own, full_matrices=False)
        return columns[:, sizes > 0.1 * sizes[0]]

    def _echoes(self, ranges_m: Real) -> Complex:
        return np.exp(-1j * np.outer(self._rad_m, ranges_m))


class ProfileBins:
    def __init__(self, ranges_m: Real) -> None:
        self._order = np.argsort(ranges_m)
        self.ranges_m: Real = ranges_m[self._order]
        # The file does not say how long its pulse is.
        self.resolution_m = max(2 * float(np.median(np.diff(self.ranges_m))), 0.1)
        self.usable_m = 0.2, np.inf

    def profiles(self, frames: Complex) -> Complex:
        return frames[..., self._order]

    def around(self, range_m: float, others_m: Sequence[float]) -> Complex:
        distances_m = np.abs(self.ranges_m - range_m)
        near = self._order[np.argsort(distances_m)[: np.sum(distances_m <= self.resolution_m)][:15]]
        return (np.arange(len(self._order))[:, None] == near).astype(complex)


RangeBins = SweepBins | ProfileBins


def range_bins(form: SweepFormat) -> RangeBins:
    if form.freqs_hz is not None:
        return SweepBins(form.freqs_hz)
    assert form.ranges_m is not None
    return ProfileBins(form.ranges_m)

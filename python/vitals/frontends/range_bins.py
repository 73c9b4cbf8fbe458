"""Where in a frame each range lies, whether the frame is a sweep or a profile already."""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import Complex, Real
from ..core.sweeps import SEARCHED_M, SweepFormat, resolution_m, unambiguous_range_m
from ..core.units import radians_per_metre

_BINS_PER_CELL = 4
_MOST_BINS = 2048
_BODY_M = 0.06  # Chest and belly lie within this of the peak.


class SweepBins:
    def __init__(self, freqs_hz: Real) -> None:
        self.resolution_m = resolution_m(freqs_hz)
        self._span_m = unambiguous_range_m(freqs_hz)
        self._rad_m = radians_per_metre(freqs_hz - freqs_hz.mean())
        farthest_m = min(self._span_m, SEARCHED_M)
        step_m = max(self.resolution_m / _BINS_PER_CELL, farthest_m / _MOST_BINS)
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

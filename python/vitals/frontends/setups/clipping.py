"""Finds clipping before filters round it off, without knowing the converter's full scale."""

import numpy as np

from ...core.arrays import Complex, Mask, Real, Samples
from .base import LOST

_RUN = 4  # Equal samples.
_ABRUPT = 2.5  # Times the finest step. A coarse converter rests at any crest, but creeps onto it.
_PICKS: tuple[np.ufunc, ...] = np.fmax, np.fmin, np.fmin


class ClippingDetector:
    """A rail is a run of equal samples at the highest or lowest level so far."""

    def __init__(self, width: int) -> None:
        self._last = np.full((_RUN, width), np.nan)
        self._bounds = np.full((3, 1, width), np.nan)  # Highest, lowest and finest step.

    def reached(self, samples: Real) -> Mask:
        """Whether each row of [n, width] completes the start of such a run."""
        x = np.concatenate([self._last, np.where(np.isfinite(samples), samples, np.nan)])
        steps, n = np.abs(np.diff(x, axis=0)), len(samples)
        news = x[_RUN:], x[_RUN:], np.where(steps > 0, steps, np.nan)[_RUN - 1 :]
        bounds = [
            pick.accumulate(np.concatenate([old, new]))
            for pick, old, new in zip(_PICKS, self._bounds, news, strict=True)
        ]
        self._last, self._bounds = x[-_RUN:], np.array([bound[-1:] for bound in bounds])
        highest, lowest, finest = (bound[1:] for bound in bounds)
        is_flat = np.all([steps[i : i + n] == 0 for i in range(1, _RUN)], axis=0)
        is_extreme = (x[_RUN:] == highest) | (x[_RUN:] == lowest)
        return (is_flat & is_extreme & (steps[:n] > _ABRUPT * finest)).any(axis=1)

    def unclipped(self, samples: Samples) -> Complex:
        """A gated signal [n, 1], lost where it reaches a rail.

        Silence without noise is flat too, but it is 0, or flat in both I and Q.
        """
        parts = np.column_stack([samples.real, samples.imag])
        parts = np.where(parts == 0, np.nan, parts)
        is_silent = (np.diff(parts, axis=0, prepend=self._last[-1:]) == 0).all(axis=1)
        is_clipped = self.reached(parts) & ~is_silent
        return np.where(is_clipped[:, None], LOST, samples).astype(np.complex64)

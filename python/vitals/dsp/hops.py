"""Cuts a stream at fixed places, so that what follows does not depend on how it arrived."""

from collections.abc import Iterator

import numpy as np

from ..core.arrays import Samples


class Hops:
    def __init__(self, size: float) -> None:
        self.size = max(1, round(size))
        self._rest: Samples | None = None

    def cut(self, samples: Samples) -> Iterator[Samples]:
        """The whole hops that these samples complete, with NaN for whatever is not finite."""
        samples = np.where(np.isfinite(samples), samples, np.nan).astype(complex)
        if self._rest is not None:
            samples = np.concatenate([self._rest, samples])
        n = len(samples) - len(samples) % self.size
        self._rest = samples[n:].copy()
        return (samples[start : start + self.size] for start in range(0, n, self.size))

"""Puts glances, which come when the camera pleases, on an even clock."""

import math

import numpy as np

from ..core.arrays import Real
from .glance import EVEN_RATE_HZ, FRAME_RATE, blank_glances

LONGEST_GAP_S = 0.35
_CLOSEST_S = 0.002
_NEARBY = 8  # Frames, over which their rate is measured.


class EvenGlances:
    """Row k is at k / EVEN_RATE_HZ after the first frame. A row waits for two frames after it."""

    def __init__(self) -> None:
        self._first_s: float | None = None
        self._times: list[float] = []
        self._glances: list[Real] = []
        self._n_rows = 0

    def process(self, times_s: Real, glances: Real) -> Real:
        """A frame that is no later than the one before is dropped."""
        rows = [blank_glances(0)]
        for time_s, glance in zip(times_s, glances, strict=True):
            if self._first_s is None:
                self._first_s = time_s
            if self._times and time_s - self._first_s < self._times[-1] + _CLOSEST_S:
                continue
            self._times = [*self._times[-_NEARBY:], time_s - self._first_s]
            self._glances = [*self._glances[-3:], glance]
            if len(self._times) > 2:
                rows.append(self._between(len(self._glances) - 3))
        return np.concatenate(rows)

    def finish(self) -> Real:
        return self._between(len(self._glances) - 2) if len(self._times) > 1 else blank_glances(0)

    def _between(self, index: int) -> Real:
        """The rows from one of the last frames up to the next."""
        times, glances = np.array(self._times[-len(self._glances) :]), np.array(self._glances)
        start_s, end_s = times[index : index + 2]
        first, self._n_rows = self._n_rows, math.ceil(end_s * EVEN_RATE_HZ - 1e-6)
        rows = blank_glances(self._n_rows - first)
        if end_s - start_s > LONGEST_GAP_S or not len(rows):
            return rows
        before, after = glances[index : index + 2]
        # Each slope is over two intervals, which keeps it calm where frames come in bursts.
        ends = [(max(at - 1, 0), min(at + 1, len(times) - 1)) for at in (index, index + 1)]
        slopes = np.array([(glances[b] - glances[a]) / (times[b] - times[a]) for a, b in ends])
        slopes = np.where(np.isfinite(slopes), slopes * (end_s - start_s), after - before)
        share = ((first + np.arange(len(rows))) / EVEN_RATE_HZ - start_s)[:, None] / (
            end_s - start_s
        )
        bends = (slopes[0] - after + before) * (1 - share) - (slopes[1] - after + before) * share
        rows[:] = before + share * (after - before + (1 - share) * bends)
        intervals = np.diff(self._times)
        rows[:, FRAME_RATE] = 1 / intervals[intervals <= LONGEST_GAP_S].mean()
        return rows

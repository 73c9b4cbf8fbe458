"""The mean colour of the picture away from the person, which shows what the light does."""

import numpy as np

from ..core.arrays import Real

Box = tuple[float, float, float, float]  # Left, top, right and bottom, in pixels.

_CELLS = 16  # Along each side.
_FEWEST_CELLS = 8
_MOST_ROWS = 540
_SHUNNED_S = 10.0
_CLIPPED = 250


class Background:
    """A cell that is clipped or near skin is left out for a while, and without a step."""

    def __init__(self, size: tuple[int, int]) -> None:
        width, height = size
        self._stride = -(-height // _MOST_ROWS)
        self._n_rows = height // self._stride // _CELLS
        self._xs = np.arange(_CELLS + 1) * width // _CELLS
        self._ys = np.arange(_CELLS + 1) * self._n_rows * self._stride
        self._free_at_s = np.full((_CELLS, _CELLS), -np.inf)
        self._is_used = np.zeros((_CELLS, _CELLS), bool)
        self._gain = np.ones(3)

    def colour(self, time_s: float, picture: Real, taken: list[Box]) -> Real:
        cells = self._cells(picture)
        is_taken = cells.min(axis=2) > _CLIPPED
        for left, top, right, bottom in taken:
            rows = (self._ys[1:] > top) & (self._ys[:-1] < bottom)
            is_taken |= rows[:, None] & (self._xs[1:] > left) & (self._xs[:-1] < right)
        self._free_at_s[is_taken] = time_s + _SHUNNED_S
        was_used, self._is_used = self._is_used, self._free_at_s < time_s
        if self._is_used.sum() < _FEWEST_CELLS:
            self._gain = np.ones(3)
            return np.full(3, np.nan)
        colour = cells[self._is_used].mean(axis=0)
        if was_used.sum() >= _FEWEST_CELLS and (was_used != self._is_used).any():
            self._gain *= (cells[was_used].mean(axis=0) + 1e-3) / (colour + 1e-3)
        return self._gain * colour

    def _cells(self, picture: Real) -> Real:
        bands = picture[: self._ys[-1] : self._stride].reshape(_CELLS, self._n_rows, -1)
        columns = bands.sum(axis=1, dtype=np.uint16).reshape(_CELLS, -1, 3)
        sums = np.add.reduceat(columns, self._xs[:-1], axis=1, dtype=np.uint32)
        return sums / (self._n_rows * np.diff(self._xs)[:, None])

"""Finds the numbers that lost or gained digits on a serial link, and yet look like numbers."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.arrays import Mask, Real

_NEAR_ROWS = 9
_STEADY = 0.1  # The others' spread, as a share of their level.
_LEAST_CHANGE = 0.5  # That of 1999 to 999.
_RUN_TOGETHER = 50


def strays_in(table: Real) -> tuple[Mask, Mask]:
    """The rows with a value far from its steady neighbours, and those that are two rows in one."""
    is_stray, is_double = np.zeros((2, len(table)), bool)
    for column in table.T:
        rows = np.flatnonzero(np.isfinite(column))
        if len(rows) < _NEAR_ROWS:
            continue
        values = column[rows] / 2  # No difference of these overflows.
        firsts = np.clip(np.arange(len(rows)) - _NEAR_ROWS // 2, 0, len(rows) - _NEAR_ROWS)
        near = np.sort(sliding_window_view(values, _NEAR_ROWS))[firsts]
        level = near[:, _NEAR_ROWS // 2]
        spread = np.minimum(near[:, -2] - near[:, 0], near[:, -1] - near[:, 1])
        # Values that are all equal may be a coarse converter's, whose next step is large.
        is_steady = (spread < _STEADY * abs(level)) & ((spread > 0) | (abs(level) * _STEADY >= 1))
        strays = is_steady & (abs(values - level) >= _LEAST_CHANGE * abs(level))
        is_stray[rows] |= strays
        is_double[rows] |= strays & (abs(values) / _RUN_TOGETHER > abs(level)) & (level % 0.5 == 0)
    return is_stray, is_double

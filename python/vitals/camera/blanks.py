"""Passes over blank cells and spoilt frames, so that a few of them do not break a measurement."""

from collections.abc import Iterable, Iterator

import numpy as np

from ..core.arrays import Real

_LONGEST_S = 0.25  # With one more frame, it is still a gap that is bridged.
_LARGEST = 1e35  # A flowgraph carries single precision.


def without_brief_blanks(chunks: Iterable[tuple[Real, Real]]) -> Iterator[tuple[Real, Real]]:
    """A frame that lacks a colour is dropped, if the last that was kept had it a moment ago."""
    kept_s, had = -np.inf, np.False_
    for times_s, glances in chunks:
        glances = np.where(np.abs(glances) < _LARGEST, glances, np.nan)
        is_kept = np.zeros(len(times_s), bool)
        for row, (time_s, lacks) in enumerate(zip(times_s, np.isnan(glances), strict=True)):
            if time_s - kept_s > _LONGEST_S or not (had & lacks).any():
                is_kept[row], kept_s, had = True, time_s, ~lacks
        yield times_s[is_kept], glances[is_kept]

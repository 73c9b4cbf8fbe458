"""The frame rate, and the frames that were lost, from the frames' time stamps.

A kit's frames are evenly timed, and a computer stamps them late by varying amounts. So only a
delay that lasts is a loss, and no frame is moved: at 60 GHz, interpolation would bend the phase.
"""

from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

_BLOCK = 1024
_LASTING = 32  # Frames.
_ALIKE = 0.01


class Timing(NamedTuple):
    rate_hz: float | None
    lost: dict[int, int]  # How many frames are missing before a stored one.


def timing_of(stamps_s: Iterable[float], stated_hz: float | None = None) -> Timing:
    """The stated rate stands unless the stamps drift from it."""
    rest = iter(stamps_s)
    times = np.fromiter(islice(rest, _BLOCK), float)
    lag = min(_LASTING, len(times) // 4)
    if not lag or not (period_s := np.median(times[lag:] - times[:-lag]) / lag) > 0:
        return Timing(stated_hz, {})
    usual_s = np.array([period_s, np.median(np.diff(times))])
    if is_stated := bool(stated_hz and np.abs(usual_s * stated_hz - 1).min() < _ALIKE):
        period_s = 1 / (stated_hz or 1)
    lost: dict[int, int] = {}
    first, drift = 0, 0.0
    while len(times) > lag:
        delays = (times - times[0]) / period_s - np.arange(len(times))
        steps = np.nan_to_num(np.diff(sliding_window_view(delays, lag).min(axis=1)))
        whole = np.round(steps)
        lost |= {first + int(at) + 1: int(whole[at]) for at in np.flatnonzero(whole > 0)}
        first, drift = first + len(steps), drift + float(np.sum(steps - whole))
        times = np.append(times[-lag:], np.fromiter(islice(rest, _BLOCK), float))
    if is_stated and abs(drift) < 1:
        return Timing(stated_hz, lost)
    return Timing(float(1 / (period_s * (1 + drift / (first + sum(lost.values()))))), lost)

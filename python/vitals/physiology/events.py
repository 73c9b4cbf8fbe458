"""Rates from event times, and the once-only sending of events."""

from bisect import bisect, bisect_left

import numpy as np

from .._native import median_interval, rates_between, uneven_share
from ..core.arrays import Real
from ..dsp.windows import percentile

BREATH_WINDOW_S = 30
HEART_WINDOW_S = 10
_LATEST_S = 3.0
_UNEVEN = 0.15  # As the logarithm of the ratio of two intervals.


def rate_bpm(times: Real, t: float, window_s: float) -> float | None:
    """60 (n - 1) / (last - first), over the n events in the window that ends at t."""
    inside = times[times.searchsorted(t - window_s) : times.searchsorted(t, "right")]
    return float(60 * (len(inside) - 1) / (inside[-1] - inside[0])) if len(inside) > 1 else None


def rates_bpm(rows: Real, t: float, window_s: float) -> Real:
    """rate_bpm() of each row of times, and 0 where there is none. NaN is no event."""
    return 60 * rates_between(rows, t - window_s, t)


def unevenness(times: Real) -> float:
    """The share of intervals that differ much from the one before."""
    return uneven_share(times, _UNEVEN) if len(times) > 2 else 1.0


def gaps_filled(beats: Real, t: float) -> Real | None:
    """With beats put into each gap of whole intervals; None if the last window has no such gap."""
    if len(beats) < 4:
        return None
    intervals = beats[1:] - beats[:-1]
    steps = intervals / percentile(intervals[-20:], 35)
    if steps[beats[1:] > t - HEART_WINDOW_S].max(initial=1) < 1.5:
        return None
    counts = np.append(0, np.maximum(np.rint(steps), 1).cumsum())
    return np.interp(np.arange(counts[-1] + 1), counts, beats)


class EventGate:
    """Each second finds the recent events again; this lets each through once."""

    def __init__(self, settle_s: float) -> None:
        self._settle_s = settle_s
        self._last_s = -np.inf

    def fresh(self, times: Real, t: float) -> Real:
        """The events that have settled, are not too old to send, and were not sent before."""
        if not len(times):
            return times
        spacing = median_interval(times) if len(times) > 1 else 0.0
        listed = times.tolist()
        first = max(
            bisect_left(listed, t - _LATEST_S), bisect(listed, self._last_s + 0.4 * spacing)
        )
        fresh = times[first : bisect(listed, t - self._settle_s)]
        self._last_s = fresh[-1] if len(fresh) else self._last_s
        return fresh

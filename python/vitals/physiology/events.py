"""Rates from event times, and the once-only sending of events."""

import numpy as np

from ..core.arrays import Real
from ..dsp.windows import median, percentile

BREATH_WINDOW_S = 30
HEART_WINDOW_S = 10
_LATEST_S = 3.0


def rate_bpm(times: Real, t: float, window_s: float) -> float | None:
    """60 (n - 1) / (last - first), over the n events in the window that ends at t."""
    inside = times[times.searchsorted(t - window_s) : times.searchsorted(t, "right")]
    return float(60 * (len(inside) - 1) / (inside[-1] - inside[0])) if len(inside) > 1 else None


def rates_bpm(rows: Real, t: float, window_s: float) -> Real:
    """rate_bpm() of each row of times, and 0 where there is none. NaN is no event."""
    inside = (rows >= t - window_s) & (rows <= t)
    spans = rows.max(1, where=inside, initial=-np.inf) - rows.min(1, where=inside, initial=np.inf)
    return 60 * (inside.sum(axis=1) - 1) / np.where(spans > 0, spans, np.inf)


def unevenness(times: Real) -> float:
    """The share of intervals that differ much from the one before."""
    changes = np.abs(np.diff(np.log(np.diff(times))))
    return float(np.mean(changes > 0.15)) if len(changes) else 1.0


def gaps_filled(beats: Real, t: float) -> Real | None:
    """With beats put into each gap of whole intervals; None if the last window has no such gap."""
    if len(beats) < 4:
        return None
    intervals = np.diff(beats)
    steps = np.maximum(np.rint(intervals / percentile(intervals[-20:], 35)), 1)
    if steps[beats[1:] > t - HEART_WINDOW_S].max(initial=1) == 1:
        return None
    counts = np.append(0, steps.cumsum())
    return np.interp(np.arange(counts[-1] + 1), counts, beats)


class EventGate:
    """Each second finds the recent events again; this lets each through once."""

    def __init__(self, settle_s: float) -> None:
        self._settle_s = settle_s
        self._last_s = -np.inf

    def fresh(self, times: Real, t: float) -> Real:
        """The events that have settled, are not too old to send, and were not sent before."""
        spacing = median(np.diff(times)) if len(times) > 1 else 0.0
        is_due = (times >= t - _LATEST_S) & (times <= t - self._settle_s)
        fresh = times[is_due & (times > self._last_s + 0.4 * spacing)]
        self._last_s = fresh[-1] if len(fresh) else self._last_s
        return fresh

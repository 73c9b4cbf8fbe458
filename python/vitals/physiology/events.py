"""Rates from event times, and the once-only sending of events."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.arrays import Real
from ..dsp.windows import median

BREATH_WINDOW_S = 30
HEART_WINDOW_S = 10
_LATEST_S = 3.0
_IN_STEP, _JITTER_S = 12, 0.012


def rate_bpm(times: Real, t: float, window_s: float) -> float | None:
    """60 (n - 1) / (last - first), over the n events in the window that ends at t."""
    inside = times[times.searchsorted(t - window_s) : times.searchsorted(t, "right")]
    return float(60 * (len(inside) - 1) / (inside[-1] - inside[0])) if len(inside) > 1 else None


def keep_step(times: Real, others: Real) -> bool:
    """Whether the last events come at one fixed delay after others."""
    times = times[-_IN_STEP - 1 : -1]  # The newest may still be missing among the others.
    if len(times) < _IN_STEP or len(others) <= _IN_STEP:
        return False
    delays = sliding_window_view(others[-_IN_STEP - 3 :], _IN_STEP) - times
    return bool(delays.std(axis=1).min() < _JITTER_S)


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

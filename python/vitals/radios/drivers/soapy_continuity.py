"""Finds the losses that a SoapySDR driver does not report."""

import math
import time

_ROUNDING = 2  # Samples.
_WINDOW_S = 1.0
_MOST_DELAY_S = 0.02  # A bladeRF drops 33 ms at once, at 1 MS/s.


class Continuity:
    """Follows an unbroken stream. After a break, make a new one.

    A LimeSDR's time stamps jump at a loss. A bladeRF's stand still on two channels, and there the
    samples fall behind the wall clock for good, which shows within two seconds.
    """

    def __init__(self, samp_rate: float) -> None:
        self._samp_rate = samp_rate
        self._last: tuple[int, int] | None = None  # A packet's stamp and size.
        self._stamps_count = False  # Stamps from the computer's clock never do.
        self._count, self._window_end_s = 0, _WINDOW_S
        self._lag_s = self._earlier_lag_s = math.inf  # The least in each window.

    def follows(self, time_ns: int, n_samples: int) -> bool:
        """Whether nothing was lost before this packet."""
        last, self._last = self._last, (time_ns, n_samples)
        if last is None:
            return True
        if time_ns == last[0]:
            return self._keeps_up(n_samples)
        fits = abs(1e-9 * (time_ns - last[0]) * self._samp_rate - last[1]) <= _ROUNDING
        self._stamps_count |= fits
        return fits or not self._stamps_count

    def _keeps_up(self, n_samples: int) -> bool:
        self._count += n_samples
        t_s = self._count / self._samp_rate
        self._lag_s = min(self._lag_s, time.monotonic() - t_s)
        if t_s < self._window_end_s:
            return True
        delay_s = self._lag_s - self._earlier_lag_s
        self._earlier_lag_s, self._lag_s = self._lag_s, math.inf
        self._window_end_s += _WINDOW_S
        return delay_s <= _MOST_DELAY_S

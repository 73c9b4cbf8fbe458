"""Finds a table's clock, and mends stamps that say when values arrived."""

from dataclasses import replace
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Real
from ...dsp.windows import running_median
from ...recordings.dates import from_unix, unix_unit
from ...recordings.tables.layout import DAY_NUMBERS
from .channels import Channel, Channels, usual_step

LONGEST_SAMPLE_S = 0.25  # Rows that are closer are samples of a signal, and not beats.
MILLISECONDS_FROM = 100  # No interval between beats is 100 s long, or under 100 ms.
_LEAST_LOSS_S = 0.1
_LONGEST_DAYS = 1e-4  # From one row to the next. As seconds, that would be 10 kHz.


def with_times(columns: list[Channel], start: datetime | None, is_of_day: bool = False) -> Channels:
    """Gives columns of one length the times of their finest clock.

    If no name says which that is, as in another language, it is the column that rises.
    """
    clocks = [c for c in columns if c.is_clock]
    if not clocks and len(columns) > 1 and not columns[0].rate:
        clocks = [c for c in columns if c.rises and not c.is_counter][:1]
    if not clocks:
        return Channels(columns, start)
    clock = max(clocks, key=lambda c: np.count_nonzero(np.diff(c.values) > 0))
    times, step = clock.values, usual_step(clock.values)
    first = times[np.isfinite(times)][0]
    if unit := unix_unit(first):
        start = start or from_unix(first * unit)
    elif DAY_NUMBERS[0] < first < DAY_NUMBERS[1] and step < _LONGEST_DAYS:
        unit = 86400.0
    else:
        unit = 1e-3 if step > MILLISECONDS_FROM and not clock.in_seconds else 1.0
    # Plain beat times stay as they are written. All others count from the first row.
    if start or is_of_day or step < LONGEST_SAMPLE_S:
        times = (times - first) * unit
        timed = replace(clock, source=times, in_seconds=True)
    else:
        times, timed = times * unit, clock
    others = [replace(c, rate=None, times=times) for c in columns if c is not clock]
    return Channels([*others, replace(timed, rate=None, is_clock=True)], start)


def common_slope(x: Real, y: Real, starts: NDArray[np.intp]) -> float:
    """Of parallel lines through the parts that begin at starts."""
    centred = np.concatenate([part - part.mean() for part in np.split(x, starts)])
    return float(centred @ y / (centred @ centred)) if centred.any() else 1.0


def sample_times(stamps: Real) -> Real:
    """Spreads out samples that were stamped by the packet. Other stamps stay as they are.

    The samples are even, apart from lost packets. The first keeps its stamp.
    """
    steps, period = np.diff(stamps), usual_step(stamps)
    firsts = np.flatnonzero(steps > period) + 1  # Of each packet but the first, which may be cut.
    if len(firsts) < 10 or not np.all(steps >= 0) or np.mean(steps < period / 4) < 0.3:
        return stamps
    # A late packet is followed by early ones. After a lost one, all are late.
    period = np.median(np.diff(stamps[firsts]) / np.diff(firsts))
    lags = stamps[firsts] - period * firsts
    slack_s = _LEAST_LOSS_S + 2 * np.percentile(np.abs(np.diff(lags)), 75)
    losses = np.flatnonzero(np.diff(running_median(lags, 7)) > slack_s) + 1
    period = common_slope(firsts.astype(float), stamps[firsts], losses)
    delays = [np.median(part) for part in np.split(stamps[firsts] - period * firsts, losses)]
    rows = np.arange(len(stamps))
    lost_s = np.maximum.accumulate(np.subtract(delays, delays[0]))
    return stamps[0] + period * rows + lost_s[np.searchsorted(firsts[losses], rows, "right")]

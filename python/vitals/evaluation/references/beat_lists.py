"""Beats from a list of their times, or of the intervals between them."""

import numpy as np
from scipy.stats import median_abs_deviation

from ...core.arrays import Real
from ...core.errors import InputError, log
from ..timeline import Events, Span
from .channels import Channel
from .detectors import checked_beats
from .stamps import MILLISECONDS_FROM, common_slope

BLUETOOTH_RATE = 1024  # The Heart Rate Service counts intervals in these parts of a second.
_USUAL_INTERVAL_S = 0.25, 2.5
_DOUBTFUL_INTERVAL_S = 0.55  # What sample numbers at under 600 Hz look like, taken as ms.


def are_intervals(channel: Channel) -> bool:
    """Whether the values have the size of intervals."""
    values = channel.values[channel.values > 0]
    if len(values) < 3 or np.any(channel.values < 0):
        return False
    return _in_range(_in_seconds(channel, values, values))


def from_times(channel: Channel, rate: float | None) -> Events:
    """With a rate, the values are sample numbers."""
    values = channel.values[np.isfinite(channel.values)]
    steps = np.diff(values)
    if len(values) < 3 or np.any(steps <= 0):
        raise InputError(
            f"column {channel.name} does not hold three or more beat times in rising order; "
            "sort it, or name another with --beats or --intervals"
        )
    if rate and not channel.in_seconds:
        times = values / rate
    else:
        times = _in_seconds(channel, values, steps)
        is_guess = not channel.in_seconds and np.median(steps) > MILLISECONDS_FROM
        if is_guess and np.median(np.diff(times)) < _DOUBTFUL_INTERVAL_S:
            log.warning("taking the beat times as ms; if they are sample numbers, give --ref-rate")
    return _checked(channel, times, [])


def from_intervals(channel: Channel, rate: float | None) -> Events:
    """Without time stamps, the first interval starts at time zero, and a rate gives their unit."""
    is_known = channel.values > 0  # A strap that has lost contact sends 0.
    if channel.times is not None:
        is_known &= np.isfinite(channel.times)
    if is_known.sum() < 3 or np.any(channel.values < 0):
        raise InputError(
            f"column {channel.name} does not hold three or more intervals; name another with "
            "--intervals"
        )
    intervals = _in_seconds(channel, channel.values[is_known], channel.values[is_known])
    if channel.times is not None:
        return _checked(channel, *_stamped_beats(channel.times[is_known], intervals))
    if rate := rate or BLUETOOTH_RATE * (str(BLUETOOTH_RATE) in channel.title):
        counted = channel.values[is_known] / rate
        intervals = counted if _in_range(np.median(counted)) else intervals
    if not is_known.all():
        log.warning("some intervals are missing, so the beats after them may be placed early")
    return _checked(channel, np.append(0.0, np.cumsum(intervals)), [])


def _stamped_beats(stamps: Real, intervals: Real) -> tuple[Real, list[Span]]:
    """Intervals are exact and their stamps are coarse, but only the stamps show a dropout."""
    at_ends, at_starts = (np.diff(stamps) - own for own in (intervals[1:], intervals[:-1]))
    if median_abs_deviation(at_starts) < 0.3 * median_abs_deviation(at_ends):
        stamps = stamps + intervals
    times = np.cumsum(intervals)
    lags = stamps - times
    steps = np.diff(lags)
    slack_s = 0.25 + 2 * np.percentile(np.abs(steps), 90)
    starts = np.flatnonzero(steps > slack_s) + 1
    shorter = 1e3 / BLUETOOTH_RATE
    if abs(common_slope(times, stamps, starts) - shorter) < (1 - shorter) / 2:
        times *= shorter
        lags = stamps - times
    for part, own_lags in zip(np.split(times, starts), np.split(lags, starts), strict=True):
        if np.ptp(own_lags) > 2 * slack_s + 2 + 0.005 * np.ptp(part):
            raise InputError(
                "its intervals do not add up to its time stamps; it needs one row for each beat, "
                "and times in s or ms"
            )
        part += np.median(own_lags)
    is_fresh = np.append(True, times[1:] > np.maximum.accumulate(times)[:-1])
    return times[is_fresh], [(min(times[i - 1 : i + 1]), max(times[i - 1 : i + 1])) for i in starts]


def _checked(channel: Channel, times: Real, dropouts: list[Span]) -> Events:
    if not _in_range(np.median(np.diff(times))):
        raise InputError(
            f"column {channel.name} gives a beat every {np.median(np.diff(times)):.3g} s; it must "
            "be in s or ms, or be sample numbers with --ref-rate"
        )
    return checked_beats(times, (times[0], times[-1]), dropouts)


def _in_seconds(channel: Channel, values: Real, steps: Real) -> Real:
    is_ms = not channel.in_seconds and np.median(steps) > MILLISECONDS_FROM
    return values / 1e3 if is_ms else values


def _in_range(intervals_s: Real) -> bool:
    low, high = np.percentile(intervals_s, [5, 95])
    return bool(low > _USUAL_INTERVAL_S[0] and high < _USUAL_INTERVAL_S[1])

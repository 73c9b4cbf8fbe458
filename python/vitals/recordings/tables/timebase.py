"""Puts time-stamped samples on an even grid."""

from collections.abc import Iterable, Iterator

import numpy as np

from ...core.arrays import Mask, Real, Samples
from ...core.errors import InputError, log
from ...core.files import check_lost
from ..stream import CHUNK_SAMPLES, MAX_GAP_S
from .columns import words_of

HEAD_SAMPLES = 4096  # The rate comes from these, so that cutting a file does not change it.
_LONGEST_BRIDGE_S = 0.25
_FEWEST_BURSTS = 8
_TIME_WORDS = {
    *("time", "times", "timestamp", "timestamps", "elapsed"),
    *("zeit", "temps", "tiempo", "tempo", "tijd", "tid", "czas", "время", "时间", "時間", "시간"),
}
_SHORTEST_STEP_S, _LATEST_S = 1e-30, 1e30

SECONDS_PER_UNIT = {
    unit: seconds
    for seconds, units in {
        60.0: "min minutes",
        1.0: "s sec secs second seconds сек 秒",
        1e-3: "ms msec msecs millis millisecond milliseconds мс 毫秒",
        1e-6: "us \N{MICRO SIGN}s \N{GREEK SMALL LETTER MU}s usec usecs micros microseconds",
        1e-9: "ns nsec nanoseconds",
    }.items()
    for unit in units.split()
}


def time_unit_of(name: str) -> float | None:
    """Seconds per unit if this is the name of a time, such as t, Time or time_ms."""
    words = words_of(name)
    units = [SECONDS_PER_UNIT[word] for word in words if word in SECONDS_PER_UNIT]
    is_named = words[:1] == ["t"] or bool(_TIME_WORDS & set(words))
    if is_named or (units and len(words) == 1 and words != ["s"]):
        return units[-1] if units else 1.0
    return None


def rate_of(times_s: Real, option: str = "--rate") -> float | None:
    """The usual rate of the stamps, gaps aside."""
    all_steps = np.diff(times_s[is_time(times_s)])
    steps = all_steps[all_steps > _SHORTEST_STEP_S]
    if not steps.size:
        return None
    usual, mean_rate = np.median(steps), len(all_steps) / steps.sum()
    remedy = f"if the samples are evenly spaced, give their rate, as in {option} {mean_rate:.3g}"
    repeats = np.mean(all_steps == 0)
    if repeats > 0.5 and usual > 2 * _LONGEST_BRIDGE_S:
        raise InputError(f"its time stamps repeat, and move in steps of {usual:g}; {remedy}")
    if repeats > 0.05 and usual < _LONGEST_BRIDGE_S:
        log.warning("time stamps repeat, and only the first sample of each is used; %s", remedy)
    # A logger may stamp the samples as they arrive from a buffer.
    pauses = steps[steps > 5 * usual]
    if len(pauses) >= _FEWEST_BURSTS and len(pauses) * np.median(pauses) > 0.8 * steps.sum():
        log.warning("time stamps come in bursts; %s", remedy)
        if np.median(pauses) < _LONGEST_BRIDGE_S:
            return float(f"{mean_rate:.7g}")
    # A few double steps are lost samples. Many are jitter, which the short steps make up for.
    longest = 1.5 * usual if np.mean(steps > 1.5 * usual) < 0.01 else 5 * usual
    return float(f"{1 / np.mean(steps[steps <= longest]):.7g}")


def arrival_rate(stamps_s: Real) -> float | None:
    """The rate of even samples that a terminal stamped as they came, in bursts or to the second."""
    rows = np.flatnonzero(is_time(stamps_s))
    lasts = rows[np.flatnonzero(np.diff(stamps_s[rows]) > 0)]  # Of a burst, the least delayed.
    # Most spans of a quarter of the time miss any one pause.
    n = max(1, len(lasts) // 4)
    spans_s, counts = stamps_s[lasts[n:]] - stamps_s[lasts[:-n]], lasts[n:] - lasts[:-n]
    if not (rises := spans_s > _SHORTEST_STEP_S).any():
        return None
    return float(f"{np.median(counts[rises] / spans_s[rises]):.4g}")


def lost_before(stamps_s: Real, counted_s: Real) -> Real:
    """The seconds lost before each of such samples. A pause that is made up for loses none."""
    rows = np.flatnonzero(is_time(stamps_s))
    steps_s, lost_s = np.diff(stamps_s[rows]), np.zeros(len(stamps_s))
    if steps_s.any():
        longest_s = _LONGEST_BRIDGE_S + min(np.median(abs(steps_s[steps_s != 0])), 1)
        lasting_s = np.diff(np.minimum.accumulate((stamps_s - counted_s)[rows][::-1])[::-1])
        is_pause = (steps_s > longest_s) & (lasting_s > _LONGEST_BRIDGE_S)
        lost_s[rows[1:]] = np.select([is_pause, steps_s < -longest_s], [lasting_s, steps_s])
    return lost_s


def on_even_grid(
    chunks: Iterable[tuple[Real, Samples]], rate: float, option: str = "--rate"
) -> Iterator[Samples]:
    """Interpolate, keep the first of a repeated stamp, and fill long gaps with NaN."""
    start, done, n_held = None, 0, 0
    last: tuple[Real, Samples] | None = None
    for times, values in chunks:
        times, values = times[is_time(times)], values[is_time(times)]
        n_held += len(times)
        if last is not None:
            times, values = np.concatenate([last[0], times]), np.concatenate([last[1], values])
        if not times.size:
            continue
        steps = np.diff(times)
        if (bad := np.flatnonzero((steps < 0) | (steps > MAX_GAP_S))).size:
            raise InputError(
                f"its time jumps from {times[bad[0]]:.10g} to {times[bad[0] + 1]:.10g} s; "
                f"correct that, or give {option} to ignore the times"
            )
        fresh = np.concatenate([[True], steps > 0])
        times, values = times[fresh], values[fresh]
        last = times[-1:], values[-1:]
        start = times[0] if start is None else start
        places = (times - start) * rate
        check_lost(places[-1] + 1 - n_held, n_held, rate, values.shape[1])
        # Stamps are printed rounded. Where they are even, the samples pass unchanged.
        places = np.where(abs(places - places.round()) < 0.01, places.round(), places)
        end = int(places[-1]) + 1
        for first in range(done, end, CHUNK_SAMPLES):
            grid = np.arange(first, min(first + CHUNK_SAMPLES, end))
            yield _interpolate(grid, places, values, max(5, _LONGEST_BRIDGE_S * rate))
        done = end


def is_time(times_s: Real) -> Mask:
    """Instruments write 9.9e37 for a value that they do not have."""
    return np.abs(times_s) < _LATEST_S


def _interpolate(grid: Real, places: Real, values: Samples, longest: float) -> Samples:
    out = np.column_stack([np.interp(grid, places, channel) for channel in values.T])
    before = places[np.searchsorted(places, grid, "right") - 1]
    out[places[np.searchsorted(places, grid)] - before > longest] = np.nan
    return out

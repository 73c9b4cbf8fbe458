"""Finds the events in a reference signal or list, and the stretches that cannot be trusted."""

import warnings

import numpy as np

from ..._native import kernel
from ...core.arrays import Mask, Real
from ...core.errors import InputError, log, require
from ...dsp.windows import running_median, smooth
from ...physiology.breathing.peaks import WAVE_RATE, count_breaths, rhythm_hz
from ..timeline import Events, Span, merged
from .channels import Channel

_POSSIBLE_INTERVAL_S = 0.25, 2.2
_QRS_REACH_S = 0.12
_QRS_LIKENESS = 0.75
_ECTOPIC_LIKENESS, _ECTOPIC_COUNT = 0.85, 5
_MAX_ODD_COMPARED = 500
_BELT_BLOCK_S, _BELT_CONTEXT_S = 10, 20


def checked_beats(times: Real, span: Span, doubts: list[Span] | None = None) -> Events:
    """Distrust the intervals that a missed or an extra beat would explain."""
    if len(times) < 3:
        raise InputError("it holds no heartbeats; check the channel, and the electrodes")
    intervals = np.diff(times)
    ratios = intervals / running_median(intervals, 11)
    # In fibrillation an interval can truly double, so this rule is only for steady rhythms.
    is_steady = running_median(np.abs(ratios - 1), 21) < 0.08
    is_bad = is_steady & ((ratios > 1.7) | (ratios < 0.55))
    for i in np.flatnonzero(is_bad & (ratios < 1)):  # An extra beat splits an interval in two.
        others = [k for k in (i - 1, i + 1) if 0 <= k < len(intervals)]
        is_bad[min(others, key=lambda k: intervals[k])] = True
    is_bad |= (intervals < _POSSIBLE_INTERVAL_S[0]) | (intervals > _POSSIBLE_INTERVAL_S[1])
    bad = [*zip(times[:-1][is_bad], times[1:][is_bad], strict=True), *(doubts or [])]
    ends = (span[0], times[0]), (times[-1], span[1])
    bad += [(start, end) for start, end in ends if end - start > _POSSIBLE_INTERVAL_S[1]]
    return Events(times, span, merged(bad))


def ecg_beats(ecg: Real, rate: float) -> Events:
    """R peaks by SleepECG's Pan-Tompkins detector, each checked against the usual QRS shape."""
    sleepecg = require("sleepecg", "finding R peaks")
    filled, reach = _filled(ecg), int(_QRS_REACH_S * rate)
    if np.ptp(filled) == 0:
        raise InputError("its ECG is flat; choose another channel with --ecg")
    # One burst of interference would raise the detector's thresholds for good.
    swing = filled - smooth(filled, 0.1 * rate)
    seconds = swing[: len(swing) // int(2 * rate) * int(2 * rate)].reshape(-1, int(2 * rate))
    heights = np.abs(seconds).max(axis=1)
    limit = 1.5 * np.median(heights[heights > 1e-3 * np.percentile(heights, 90)])
    if np.mean(seconds.max(axis=1) + seconds.min(axis=1) < 0) > 0.5:
        swing = -swing  # The detector looks for peaks that point up.
    peaks = sleepecg.detect_heartbeats(np.clip(swing, -limit, limit), rate)
    peaks = peaks[(peaks >= reach) & (peaks < len(ecg) - reach)]
    if len(peaks) < 3:
        return checked_beats(np.empty(0), (0, 0))

    is_odd = _odd_beats(swing[peaks[:, None] + np.arange(-reach, reach + 1)])
    times, span = peaks / rate, (0.0, len(ecg) / rate)
    neighbours = np.concatenate([[span[0]], times, [span[1]]])
    doubts = [(neighbours[i], neighbours[i + 2]) for i in np.flatnonzero(is_odd)]
    return checked_beats(times, span, doubts + _gaps(ecg, rate))


def _odd_beats(shapes: Real) -> Mask:
    """Unlike the usual QRS, and unlike each other. Ectopic beats repeat; artefacts do not."""
    units = shapes / (np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-300)
    usual = np.median(shapes, axis=0)
    is_odd = units @ usual < _QRS_LIKENESS * (np.linalg.norm(usual) + 1e-300)
    odd = np.flatnonzero(is_odd)
    for first in range(0, len(odd), _MAX_ODD_COMPARED):
        group = odd[first : first + _MAX_ODD_COMPARED]
        n_alike = np.sum(units[group] @ units[group].T > _ECTOPIC_LIKENESS, axis=1)
        is_odd[group] = n_alike < _ECTOPIC_COUNT
    return is_odd


def belt_breaths(belt: Real, rate: float) -> Events:
    """The peaks of a signal that rises on breathing in."""
    wave = kernel.ddc(rate, 0.0, WAVE_RATE).process(_filled(belt)).real.astype(float)
    size, context = _BELT_BLOCK_S * WAVE_RATE, _BELT_CONTEXT_S * WAVE_RATE
    starts = range(0, len(wave) - WAVE_RATE, size)
    swings = np.array([wave[start : start + size].std() for start in starts])
    if not swings.any():
        raise InputError("its belt signal is flat; choose another channel with --belt")
    usual = np.median(swings[swings > 1e-3 * swings.max()])
    times: list[float] = []
    bad = _gaps(belt, rate)
    for start, swing in zip(starts, swings, strict=True):
        block, span = wave[start : start + size], (start / WAVE_RATE, (start + size) / WAVE_RATE)
        is_noise = np.std(block - smooth(block, 0.1 * WAVE_RATE)) > 0.5 * swing
        if is_noise or not 0.15 * usual < swing < 5 * usual:
            bad.append(span)
            continue
        end = min(len(wave), start + size + context)
        around = wave[max(0, start - context) : end]
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "some peaks have")  # Of a flat stretch nearby.
            found = count_breaths(around, (end - 1) / WAVE_RATE, 1 / rhythm_hz(around)).times
        # Neighbouring blocks can place a breath on either side of their border.
        earliest = max(span[0] - 0.2, times[-1] + 0.5 if times else 0.0)
        times.extend(found[(found >= earliest) & (found < span[1])])
    return Events(np.array(times), (0.0, len(belt) / rate), merged(bad))


def _filled(x: Real) -> Real:
    known = np.flatnonzero(np.isfinite(x))
    if not len(known):
        return np.zeros(len(x))
    return np.interp(np.arange(len(x)), known, x[known] - np.median(x[known]))


def _gaps(x: Real, rate: float) -> list[Span]:
    edges = np.flatnonzero(np.diff(~np.isfinite(x), prepend=False, append=False)) / rate
    return list(zip(edges[::2], edges[1::2], strict=True))


_MILLISECONDS_FROM = 100  # No interval between beats is 100 s long, or under 100 ms.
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
        is_guess = not channel.in_seconds and np.median(steps) > _MILLISECONDS_FROM
        if is_guess and np.median(np.diff(times)) < _DOUBTFUL_INTERVAL_S:
            log.warning("taking the beat times as ms; if they are sample numbers, give --ref-rate")
    return _checked(channel, times, [])


def from_intervals(channel: Channel) -> Events:
    """Without time stamps, the first interval starts at time zero."""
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
    if not is_known.all():
        log.warning("some intervals are missing, so the beats after them may be placed early")
    return _checked(channel, np.append(0.0, np.cumsum(intervals)), [])


def _stamped_beats(stamps: Real, intervals: Real) -> tuple[Real, list[Span]]:
    """Intervals are exact and their stamps are coarse, but only the stamps show a dropout."""
    times = np.cumsum(intervals)
    lags = stamps - times
    steps = np.diff(lags)
    slack_s = 0.25 + 2 * np.percentile(np.abs(steps), 90)
    starts = np.flatnonzero(steps > slack_s) + 1
    for part, own_lags in zip(np.split(times, starts), np.split(lags, starts), strict=True):
        if np.ptp(own_lags) > 2 * slack_s + 2 + 0.005 * np.ptp(part):
            raise InputError(
                "its intervals do not add up to its time stamps; it needs one row for each beat"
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
    is_ms = not channel.in_seconds and np.median(steps) > _MILLISECONDS_FROM
    return values / 1e3 if is_ms else values


def _in_range(intervals_s: Real) -> bool:
    low, high = np.percentile(intervals_s, [5, 95])
    return bool(low > _USUAL_INTERVAL_S[0] and high < _USUAL_INTERVAL_S[1])

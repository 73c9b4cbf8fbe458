"""Finds the events in a reference signal, and the stretches that cannot be trusted."""

import warnings

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d
from scipy.signal import butter, find_peaks, sosfiltfilt

from ..._native import kernel
from ...core.arrays import Mask, Real
from ...core.errors import InputError, require
from ...dsp.windows import running_median, smooth
from ...physiology.breathing.peaks import WAVE_RATE, count_breaths, rhythm_hz
from ..timeline import Events, Span, merged

_POSSIBLE_INTERVAL_S = 0.25, 2.2
_QRS_REACH_S = 0.12
_QRS_BAND_HZ = 6, 24
_WINDOW_S = 2  # Each holds a beat.
_FIRST_TRY_S = 20
_LEAST_CREST = 5.5  # A window's peak over its median. That of noise is about 4.
_LEAST_HEIGHT, _CLEAR_HEIGHT = 0.15, 0.3  # Of the usual QRS.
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
    filled, reach = _filled(ecg), int(_QRS_REACH_S * rate)
    if np.ptp(filled) == 0:
        raise InputError("its ECG is flat; choose another channel with --ecg")
    span, size = (0.0, len(ecg) / rate), int(_WINDOW_S * rate)
    band = np.abs(sosfiltfilt(butter(3, _QRS_BAND_HZ, "bandpass", output="sos", fs=rate), filled))
    bands = band[: len(band) // size * size].reshape(-1, size)
    heights = bands.max(axis=1)
    # What is usual comes from the sharp windows. With a lead off there is noise, hum or nothing.
    is_sharp = heights > np.maximum(_LEAST_CREST * np.median(bands, axis=1), 1e-4 * heights.max())
    if not (is_sharp := running_median(is_sharp.astype(float), 5) > 0).any():
        return Events.unknown(span)
    swing = filled - smooth(filled, 0.1 * rate)
    windows = swing[: bands.size].reshape(-1, size)[is_sharp]
    limit = 1.5 * np.median(np.abs(windows).max(axis=1))  # A burst would raise the thresholds.
    if np.mean(windows.max(axis=1) + windows.min(axis=1) < 0) > 0.5:
        swing = -swing  # The detector looks for peaks that point up.
    peaks = _peaks(np.clip(swing, -limit, limit), band / np.median(heights[is_sharp]), rate)
    peaks = peaks[(peaks >= reach) & (peaks < len(ecg) - reach)]
    is_sure = is_sharp[np.minimum(peaks // size, len(bands) - 1)]
    if is_sure.sum() < 3:
        return checked_beats(np.empty(0), (0, 0))

    is_odd = _odd_beats(swing[peaks[:, None] + np.arange(-reach, reach + 1)], is_sure)
    times = peaks / rate
    neighbours = np.concatenate([[span[0]], times, [span[1]]])
    doubts = [(neighbours[i], neighbours[i + 2]) for i in np.flatnonzero(is_odd)]
    return checked_beats(times, span, doubts + _gaps(ecg, rate))


def _peaks(ecg: Real, heights: Real, rate: float) -> NDArray[np.intp]:
    """heights is the signal in the band of the QRS, as a share of the usual one.

    A few false beats teach the detector a rhythm that it never leaves, with P and T waves as beats.
    So where three of seven peaks are too low, it starts afresh just before the next clear one.
    """
    detect = require("sleepecg", "finding R peaks").detect_heartbeats
    clear = find_peaks(heights, _CLEAR_HEIGHT, distance=_POSSIBLE_INTERVAL_S[0] * rate)[0]
    lead, near = int(1.5 * _QRS_REACH_S * rate), int(0.5 * _QRS_REACH_S * rate)
    tops = maximum_filter1d(heights, 2 * near + 1)
    found, first, size = [np.empty(0, np.intp)], 0, int(_FIRST_TRY_S * rate)
    while first < len(ecg):
        piece = ecg[first : first + size]
        is_flat = np.count_nonzero(np.diff(piece)) < rate / 2
        peaks = found[0] if is_flat else first + detect(piece, rate)
        is_low = tops[peaks] < _LEAST_HEIGHT
        lows = np.flatnonzero(is_low)
        misled = peaks[lows[:-2][lows[2:] - lows[:-2] <= 6]]
        if not len(misled) and first + size < len(ecg):
            size *= 2  # Trying the whole rest each time would take quadratic time.
            continue
        later = clear[clear.searchsorted(max(misled.min(initial=len(ecg)), first + lead + 1)) :]
        first, size = later[0] - lead if len(later) else len(ecg), int(_FIRST_TRY_S * rate)
        found.append(peaks[~is_low & (peaks < first)])
    return np.concatenate(found)


def _odd_beats(shapes: Real, is_sure: Mask) -> Mask:
    """Unlike the usual QRS, and unlike each other. Ectopic beats repeat; artefacts do not."""
    units = shapes / (np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-300)
    usual = np.median(shapes[is_sure], axis=0)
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

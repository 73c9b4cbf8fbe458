"""Finds a breath that one mixer folds into two halves that are alike (Yavari 2015, 2.2.1).

The wave cannot show that, but the heartbeat can. A fold turns beats upside down together with the
wave's slope, so the two signs at each beat give the way that the chest truly moved.
"""

import numpy as np
from scipy import signal

from ...core.arrays import Real
from ...core.findings import Cause, Finding
from ...dsp.windows import block_means, smooth
from ...targets.trace import TRACE_RATE, Trace

_RATE, _WINDOW_S = 100, 25
_BEAT_BAND = signal.butter(4, (4.0, 15.0), "bandpass", output="sos", fs=_RATE)
_BEAT_S, _APART_S, _CLEAR = 0.3, 0.4, 0.3  # The last is a share of the largest beat.
_IN_STEP = 0.4  # How well that way keeps step with every other breath. Chance gives 0.25.


def null_point(trace: Trace, breaths_s: Real) -> Finding | None:
    x = block_means(trace.movement[-_WINDOW_S * TRACE_RATE :], TRACE_RATE // _RATE)
    places, signs = _beats(x)
    ways = signs * np.gradient(smooth(x, 0.2 * _RATE))[places]
    ways = np.sign(ways) * np.sqrt(np.abs(ways))
    counts = np.arange(len(breaths_s))
    cycles = np.polyval(
        np.polyfit(breaths_s[-14:], counts[-14:], 2), trace.end_s - (len(x) - places) / _RATE
    )
    half, whole = (
        abs(np.dot(ways, np.exp(2j * np.pi * share * cycles))) / (np.abs(ways).sum() + 1e-300)
        for share in (0.5, 1)
    )
    return Finding(Cause.NULL_POINT, half, _IN_STEP) if half > max(whole, _IN_STEP) else None


def _beats(x: Real) -> tuple[Real, Real]:
    """Where the clear ones are, and whether each is the same way up as the largest."""
    reach = round(_BEAT_S * _RATE / 2)
    beats = signal.sosfiltfilt(_BEAT_BAND, x)
    at = 3 * reach + int(np.argmax(np.abs(beats[3 * reach : -3 * reach])))
    match = np.correlate(beats, beats[at - reach : at + reach + 1], "same")
    places = signal.find_peaks(np.abs(match), _CLEAR * match[at], distance=_APART_S * _RATE)[0]
    return places, np.sign(match[places])

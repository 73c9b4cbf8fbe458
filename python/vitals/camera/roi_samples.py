"""All that is kept of a video: a few numbers for each frame, on an even clock.

An ROI sample is a row of floats for a frame's regions of interest. Colours are mean red, green and
blue, on the scale of the source; those of a video are from 0 to 255. Whatever is unknown is NaN.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from ..core.arrays import Mask, Real
from ..core.errors import InputError

SKIN = slice(0, 3)  # Of the face, or the first region. All NaN if there is no face.
OTHER = slice(3, 6)  # Of the second region, which the pulse reaches later.
BACKGROUND = slice(6, 9)  # Of what is not skin, and so shows the light alone.
PLACE = slice(9, 11)  # Of the face's middle, to the right and down, in face widths.
FRAME_RATE = 11  # Of the frames nearby, in Hz, once resampled; NaN if frames are missing.
WIDTH = 12

EVEN_RATE_HZ = 100


def blank_rois(n: int) -> Real:
    return np.full((n, WIDTH), np.nan)


_LONGEST_S = 0.25  # With one more frame, it is still a gap that is bridged.
_LARGEST = 1e35  # A flowgraph carries single precision.


def without_brief_blanks(chunks: Iterable[tuple[Real, Real]]) -> Iterator[tuple[Real, Real]]:
    """Passes over blank cells and spoilt frames, so that a few of them do not break a measurement.

    A frame that lacks a colour is dropped, if the last that was kept had it a moment ago.
    """
    kept_s, had = -np.inf, np.False_
    for times_s, rois in chunks:
        rois = np.where(np.abs(rois) < _LARGEST, rois, np.nan)
        is_kept = np.zeros(len(times_s), bool)
        for row, (time_s, lacks) in enumerate(zip(times_s, np.isnan(rois), strict=True)):
            if time_s - kept_s > _LONGEST_S or not (had & lacks).any():
                is_kept[row], kept_s, had = True, time_s, ~lacks
        yield times_s[is_kept], rois[is_kept]


LONGEST_GAP_S = 0.35
_CLOSEST_S = 0.002
_NEARBY = 8  # Frames, over which their rate is measured.


class RoiResampler:
    """Puts ROI samples, which come when the camera pleases, on an even clock.

    Row k is at k / EVEN_RATE_HZ after the first frame. A row waits for two frames after it.
    """

    def __init__(self) -> None:
        self._first_s: float | None = None
        self._times: list[float] = []
        self._rois: list[Real] = []
        self._n_rows = 0

    def process(self, times_s: Real, rois: Real) -> Real:
        """A frame that is no later than the one before is dropped."""
        rows = [blank_rois(0)]
        for time_s, roi in zip(times_s, rois, strict=True):
            if self._first_s is None:
                self._first_s = time_s
            if self._times and time_s - self._first_s < self._times[-1] + _CLOSEST_S:
                continue
            self._times = [*self._times[-_NEARBY:], time_s - self._first_s]
            self._rois = [*self._rois[-3:], roi]
            if len(self._times) > 2:
                rows.append(self._between(len(self._rois) - 3))
        return np.concatenate(rows)

    def finish(self) -> Real:
        return self._between(len(self._rois) - 2) if len(self._times) > 1 else blank_rois(0)

    def _between(self, index: int) -> Real:
        """The rows from one of the last frames up to the next."""
        times, rois = np.array(self._times[-len(self._rois) :]), np.array(self._rois)
        start_s, end_s = times[index : index + 2]
        first, self._n_rows = self._n_rows, math.ceil(end_s * EVEN_RATE_HZ - 1e-6)
        rows = blank_rois(self._n_rows - first)
        if end_s - start_s > LONGEST_GAP_S or not len(rows):
            return rows
        before, after = rois[index : index + 2]
        # Each slope is over two intervals, which keeps it calm where frames come in bursts.
        ends = [(max(at - 1, 0), min(at + 1, len(times) - 1)) for at in (index, index + 1)]
        slopes = np.array([(rois[b] - rois[a]) / (times[b] - times[a]) for a, b in ends])
        slopes = np.where(np.isfinite(slopes), slopes * (end_s - start_s), after - before)
        share = ((first + np.arange(len(rows))) / EVEN_RATE_HZ - start_s)[:, None] / (
            end_s - start_s
        )
        bends = (slopes[0] - after + before) * (1 - share) - (slopes[1] - after + before) * share
        rows[:] = before + share * (after - before + (1 - share) * bends)
        intervals = np.diff(self._times)
        rows[:, FRAME_RATE] = 1 / intervals[intervals <= LONGEST_GAP_S].mean()
        return rows


FRAME_RATES_HZ = 4, 500
_BURST = 8  # Frames, over which a phone's uneven stamps even out.
_MOST_BACK_S, _MOST_AHEAD_S = 1, 3600


def usual_step(stamps: Real, n_frames: int = _BURST) -> float:
    """From one frame to the next, gaps aside; 0 if there is only one."""
    n = min(n_frames, len(stamps) - 1)
    return float(np.median(stamps[n:] - stamps[:-n])) / n if n > 0 else 0.0


def is_frame_rate(step_s: float) -> bool:
    return FRAME_RATES_HZ[0] * step_s <= 1 <= FRAME_RATES_HZ[1] * step_s


def is_jump(steps_s: Real) -> Mask:
    return (steps_s < -_MOST_BACK_S) | (steps_s > _MOST_AHEAD_S)


def check_jumps(times_s: Real, last_s: float, remedy: str) -> float:
    """Frames may be a little out of order, but the clock must not be set. Returns the last time."""
    times_s = np.append(last_s, times_s)
    if len(jumps := np.flatnonzero(is_jump(np.diff(times_s)))):
        before, after = times_s[jumps[0] : jumps[0] + 2]
        raise InputError(
            f"the time jumps from {before:.3f} to {after:.3f} s after the first frame; {remedy}"
        )
    return float(times_s[-1])

"""Times the steps of a walk, by sliding the picture of its mean swing over each one."""

import numpy as np
from scipy.ndimage import map_coordinates

from ..core.arrays import Mask, Real
from ..dsp.windows import vertex
from .doppler import TINY
from .radar import Radar
from .rhythm import phase_of
from .swings import HOP_S, RATIOS, Swings, blur, swings_of
from .walk import Steps, Walk

_FEWEST_STEPS, _SHORTEST_S = 3, 1.0
_HALF_WIDTH, _REACH = 0.4, 0.25  # Of a swing, and of the search for it, in steps.
_LIKENESS = 0.45
_LEAST_SEEN = 0.5
_LEAST_RATIO = 2.3  # Of the span of velocities to the torso's, for any foot to show.
_LEAST_ERROR_S = 0.001


def steps_of(walk: Walk, radar: Radar) -> Steps | None:
    """None when the rhythm is unsure."""
    if np.ptp(walk.t) < _SHORTEST_S or radar.span_m_s < _LEAST_RATIO * abs(np.mean(walk.torso_m_s)):
        return None
    swings = swings_of(walk, radar)
    if (phase := phase_of(swings)) is None or (np.diff(phase) <= 0).any():
        return None
    beats = np.interp(np.arange(np.ceil(phase[0]), phase[-1]), phase, swings.t)
    if len(beats) < _FEWEST_STEPS:
        return None
    step_s = float(np.mean(np.diff(beats)))
    is_usable = (beats > swings.t[0] + 0.3 * step_s) & (beats < swings.t[-1] - 0.3 * step_s)
    is_usable &= np.interp(beats, swings.t, blur(1.0 * swings.is_clear, 0.15 * step_s)) > 0.9
    levels = swings.levels - blur(swings.levels, 0.7 * step_s)
    matcher = _Matcher(swings.t, levels * np.sqrt(RATIOS - 1), step_s)
    times, is_seen = beats, is_usable
    for _ in range(3):
        if is_seen.sum() < max(_FEWEST_STEPS, _LEAST_SEEN * is_usable.sum()):
            return None
        matcher.learn(times[is_seen])
        times, likeness = matcher.match(beats)
        is_seen = is_usable & (likeness > _LIKENESS)
    if is_seen.sum() < max(_FEWEST_STEPS, _LEAST_SEEN * is_usable.sum(), 0.3 * len(beats)):
        return None
    error_s = _error_s(matcher, beats, is_seen)
    times = np.where(is_seen, times, beats) + _lag_s(swings, times[is_seen], step_s)
    first, last = np.flatnonzero(is_seen)[[0, -1]]
    return Steps(times[first : last + 1], is_seen[first : last + 1], error_s)


def _patches(t: Real, levels: Real, middles: Real, half: int) -> Real:
    """[middles, times, RATIOS]."""
    rows = np.add.outer((middles - t[0]) / HOP_S, np.arange(-half, half + 1))
    places = np.broadcast_arrays(rows[..., None], np.arange(len(RATIOS)))
    return map_coordinates(levels, places, order=1, mode="nearest")


class _Matcher:
    def __init__(self, t: Real, levels: Real, step_s: float) -> None:
        self._t, self._levels = t, levels
        self._half, self._reach = (round(share * step_s / HOP_S) for share in (_HALF_WIDTH, _REACH))
        self._taper = np.hanning(2 * self._half + 3)[1:-1, None] ** 0.5
        self._swing: Real = np.zeros(1)

    def learn(self, times: Real) -> None:
        patches = _patches(self._t, self._levels, times, self._half)
        sizes = np.sqrt(np.mean(patches**2, axis=(1, 2), keepdims=True))
        self._swing = np.mean(patches / (sizes + TINY), axis=0)

    def match(self, beats: Real, columns: Mask | float = 1.0) -> tuple[Real, Real]:
        """The times, and how like the mean each swing is; 0 if it is not near its beat."""
        weights = self._taper * columns
        swing = self._swing - np.sum(weights * self._swing, axis=0) / self._taper.sum()
        wide = _patches(self._t, self._levels, beats, self._half + self._reach)
        slides = np.lib.stride_tricks.sliding_window_view(wide, len(swing), axis=1)
        means = np.einsum("bsrt,tr->bsr", slides, weights * np.ones_like(swing))
        energy = np.einsum("bsrt,bsrt,tr->bs", slides, slides, weights * np.ones_like(swing))
        energy = np.maximum(energy - np.sum(means**2, axis=2) / self._taper.sum(), 0)
        scores = np.einsum("bsrt,tr->bs", slides, weights * swing)
        scores /= np.sqrt(energy * np.sum(weights * swing**2)) + 1e-12
        best = scores.argmax(axis=1)
        inner = np.clip(best, 1, 2 * self._reach - 1)
        places = [
            vertex(row, i) if i == k else k for row, i, k in zip(scores, inner, best, strict=True)
        ]
        return beats + (np.array(places) - self._reach) * HOP_S, scores.max(axis=1) * (
            inner == best
        )

    @property
    def halves(self) -> tuple[Mask, Mask]:
        """The slower and the faster speeds, which tell as much as each other."""
        slopes = np.cumsum(np.sum(np.diff(self._swing, axis=0) ** 2, axis=0))
        is_slow = slopes <= max(slopes[-1] / 2, slopes[0])
        return is_slow, ~is_slow


def _error_s(matcher: _Matcher, beats: Real, is_seen: Mask) -> float:
    """From how the slow and the fast parts of the legs disagree, from step to step."""
    slow, fast = (matcher.match(beats[is_seen], half)[0] for half in matcher.halves)
    return max(float(np.sqrt(np.mean(np.diff(slow - fast) ** 2) / 8)), _LEAST_ERROR_S)


def _lag_s(swings: Swings, times: Real, step_s: float) -> float:
    """From these times to when the top of the mean swing comes."""
    half = round(_HALF_WIDTH * step_s / HOP_S)
    swing = _patches(swings.t, swings.levels, times, half).mean(axis=0)
    swing -= swing.min(axis=0)
    contrast = swing.max(axis=0)
    top = np.flatnonzero(contrast >= 0.3 * contrast.max())[-1]
    weights = swing[:, max(0, top - 2) : top + 3].sum(axis=1)
    weights = np.maximum(weights - 0.6 * weights.max(), 0)
    return float(np.dot(weights, np.arange(-half, half + 1)) / (weights.sum() + TINY) * HOP_S)

"""Times the steps of a walk, by sliding the picture of its mean swing over each one."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import map_coordinates

from ..core.arrays import Mask, Real
from ..dsp.windows import vertex
from .doppler import TINY
from .radar import Radar
from .rhythm import phase_of
from .swings import HOP_S, SHARES, Swings, blur, swings_of
from .walk import Steps, Walk, usual_rate_hz

_FEWEST_STEPS, _SHORTEST_S = 3, 1.0
_HALF_WIDTH, _REACH = 0.4, 0.25  # Of a swing, and of the search for it, in steps.
_LIKENESS = 0.35
_UNDER_WAY = 0.85
_WEIGHTS = np.sqrt(SHARES + 0.1)  # The feet count for more than the thighs.
_ROUNDS = 4
_LEAST_SEEN = 0.5
_LEAST_RATIO = 2.3  # Of the span of velocities to the torso's, for any foot to show.
_LEAST_ERROR_S = 0.001
_BRISK_HZ, _MOST_OVER_USUAL = 2.4, 1.6  # Beyond both, it is two people who step in turn.


def steps_of(walk: Walk, radar: Radar) -> Steps | None:
    """None when the rhythm is unsure."""
    if np.ptp(walk.t) < _SHORTEST_S or radar.span_m_s < _LEAST_RATIO * abs(np.mean(walk.torso_m_s)):
        return None
    if walk.is_blend:
        return None
    swings = swings_of(walk, radar)
    if (phase := phase_of(swings)) is None or (np.diff(phase) <= 0).any():
        return None
    beats = np.interp(np.arange(np.ceil(phase[0]), phase[-1]), phase, swings.t)
    if len(beats) < _FEWEST_STEPS:
        return None
    step_s = float(np.mean(np.diff(beats)))
    if 1 / step_s > max(_BRISK_HZ, _MOST_OVER_USUAL * usual_rate_hz(swings.speed_m_s.mean())):
        return None
    is_usable = (beats > swings.t[0] + 0.3 * step_s) & (beats < swings.t[-1] - 0.3 * step_s)
    is_usable &= np.interp(beats, swings.t, blur(1.0 * swings.is_clear, 0.15 * step_s)) > 0.9
    # The steps of setting off and of stopping are not the walk's own.
    under_way = swings.t[swings.speed_m_s > _UNDER_WAY * np.median(swings.speed_m_s)]
    is_usable[:2] &= beats[:2] >= under_way[0]
    is_usable[-2:] &= beats[-2:] <= under_way[-1]
    levels = swings.levels - blur(swings.levels, 0.7 * step_s)
    matcher = _Matcher(swings.t, levels * _WEIGHTS, step_s)
    times, is_seen = beats, is_usable
    for round_ in range(_ROUNDS):
        if is_seen.sum() < max(_FEWEST_STEPS, _LEAST_SEEN * is_usable.sum()):
            return None
        matcher.learn(times, is_seen)
        matched, likeness = matcher.match(beats)
        times = (times + matched) / 2 if round_ < _ROUNDS - 1 else matched
        is_seen = is_usable & (likeness > _LIKENESS)
    if is_seen.sum() < max(_FEWEST_STEPS, _LEAST_SEEN * is_usable.sum(), 0.3 * len(beats)):
        return None
    error_s = _error_s(matcher, beats, is_seen)
    times = np.where(is_seen, times, beats) + _lag_s(swings, times[is_seen], step_s)
    first, last = np.flatnonzero(is_seen)[[0, -1]]
    return Steps(times[first : last + 1], is_seen[first : last + 1], error_s)


def _patches(t: Real, levels: Real, middles: Real, half: int) -> Real:
    """[middles, times, SHARES]."""
    rows = np.add.outer((middles - t[0]) / HOP_S, np.arange(-half, half + 1))
    places = np.broadcast_arrays(rows[..., None], np.arange(len(SHARES)))
    return map_coordinates(levels, places, order=1, mode="nearest")


class _Matcher:
    def __init__(self, t: Real, levels: Real, step_s: float) -> None:
        self._t, self._levels = t, levels
        self._half, self._reach = (round(share * step_s / HOP_S) for share in (_HALF_WIDTH, _REACH))
        self._taper = np.hanning(2 * self._half + 3)[1:-1, None] ** 0.5
        self._swings: Real = np.zeros(1)

    def learn(self, times: Real, is_seen: Mask) -> None:
        """Each step gets the mean of the others, since noise would match itself."""
        patches = _patches(self._t, self._levels, times, self._half)
        patches -= np.sum(self._taper * patches, axis=1, keepdims=True) / self._taper.sum()
        sizes = np.sqrt(np.mean(patches**2, axis=(1, 2), keepdims=True))
        patches *= is_seen[:, None, None] / (sizes + TINY)
        self._swings = patches.sum(axis=0) - patches

    def match(self, beats: Real, columns: Mask | None = None) -> tuple[Real, Real]:
        """The times, and how like the others each swing is; 0 if it is not near its beat."""
        weights = self._taper * (np.ones(len(SHARES)) if columns is None else columns)
        wide = _patches(self._t, self._levels, beats, self._half + self._reach)
        slides = sliding_window_view(wide, len(weights), axis=1)
        sums = np.einsum("bsrt,tr->bsr", slides, weights)
        energy = np.einsum("bsrt,bsrt,tr->bs", slides, slides, weights)
        energy = np.maximum(energy - np.sum(sums**2, axis=2) / self._taper.sum(), 0)
        energy *= np.sum(weights * self._swings**2, axis=(1, 2))[:, None]
        scores = np.einsum("bsrt,btr->bs", slides, weights * self._swings) / np.sqrt(energy + 1e-24)
        best = scores.argmax(axis=1)
        inner = np.clip(best, 1, 2 * self._reach - 1)
        places = np.array([vertex(row, i) for row, i in zip(scores, inner, strict=True)])
        places = np.where(inner == best, places, self._reach)
        return beats + (places - self._reach) * HOP_S, scores.max(axis=1) * (inner == best)

    @property
    def halves(self) -> tuple[Mask, Mask]:
        """The slower and the faster speeds, which tell as much as each other."""
        slopes = np.cumsum(np.sum(np.diff(self._swings.mean(axis=0), axis=0) ** 2, axis=0))
        is_slow = slopes <= max(slopes[-1] / 2, slopes[0])
        return is_slow, ~is_slow


def _error_s(matcher: _Matcher, beats: Real, is_seen: Mask) -> float:
    """From how the slow and the fast parts of the legs disagree, from step to step."""
    slow, fast = (matcher.match(beats, half)[0][is_seen] for half in matcher.halves)
    return max(float(np.sqrt(np.mean(np.diff(slow - fast) ** 2) / 8)), _LEAST_ERROR_S)


def _lag_s(swings: Swings, times: Real, step_s: float) -> float:
    """From these times to when the top of the mean swing comes."""
    half = round(_HALF_WIDTH * step_s / HOP_S)
    swing = _patches(swings.t, swings.levels, times, half).mean(axis=0)
    swing = blur(swing, 0.02)
    swing = np.maximum(swing - swing.mean(axis=0), 0)
    contrast = swing.max(axis=0)
    top = np.flatnonzero(contrast >= 0.3 * contrast.max())[-1]
    weights = swing[:, max(0, top - 2) : top + 3].sum(axis=1)
    weights = np.maximum(weights - 0.6 * weights.max(), 0)
    return float(np.dot(weights, np.arange(-half, half + 1)) / (weights.sum() + TINY) * HOP_S)

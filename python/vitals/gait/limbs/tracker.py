"""Follows the knees, feet and hands through a walk, a few strides at a time."""

import math

import numpy as np
from scipy import linalg
from scipy.ndimage import gaussian_filter1d

from ...core.arrays import Indices, Mask, Real
from ...dsp.windows import smooth
from ..doppler import without_static
from ..radar import Radar
from ..walk import PARTS, TRACK_RATE_HZ, Steps, Tracks, Walk
from .fit import Body, fitted_body
from .model import SEGMENTS, Course, witnesses
from .windows import Stretch, noise_rms_of

_MOST_DOUBT_M_S = {"torso": 0.1, "knee": 0.15, "foot": 0.15, "hand": 0.13}
_NEAR_S = 0.3
_FARTHEST_S = 0.12  # From a window.
_LEAST_EVIDENCE = 6.0  # The logarithm of the odds that there is an echo on a limb's path.
_MOST_LEFT = 0.15  # Of the whole echo, unexplained.
_LEAST_SWING = 0.2  # A hand's, rms in walking speeds. One that swings less is lost in the trunk.
_RIVAL_MERIT = 4.0


def is_told(body: Body, t: Real, has_range: bool) -> Mask:
    """Says when a fitted limb is really told by the echoes, and not just by the textbook walk.

    [t, PARTS].
    """
    model, windows, fit, _ = body
    apart_s = np.abs(np.subtract.outer(t, windows.t))
    near = np.exp(-0.5 * (apart_s / _NEAR_S) ** 2) + 1e-300
    left = near @ (fit.score.noise - 1.5 * windows.noise) / near.sum(axis=1)
    is_explained = (apart_s.min(axis=1) < _FARTHEST_S) & (left < _MOST_LEFT)

    kinds = [part.partition("_")[0] for part in PARTS]
    evidence = near @ fit.score.evidence @ witnesses()
    is_seen = evidence > _LEAST_EVIDENCE
    is_sure = _doubt_m_s(body, t) < [_MOST_DOUBT_M_S[kind] for kind in kinds]

    velocities = model.velocities_m_s(fit.unknowns, t)
    swings = np.std(velocities - velocities[:, :1], axis=0) / np.abs(velocities[:, 0]).mean()
    # A hand has much the same velocity as the opposite knee, and only range tells them apart.
    is_free = (swings > _LEAST_SWING) & (is_sure.mean(axis=0) > 0.5) & has_range
    is_free &= evidence.mean(axis=0) > 3 * _LEAST_EVIDENCE
    stands_out = is_free | [kind != "hand" for kind in kinds]
    return is_explained[:, None] & is_seen & is_sure & stands_out


def _doubt_m_s(body: Body, t: Real) -> Real:
    """The fit's standard error, with the spread of the rivals that are about as likely."""
    model, _, fit, rivals = body
    covariance = linalg.inv(fit.curvature)
    curves, variances = model.curves_m(t, 1), []
    for shares in model.shares[len(SEGMENTS) :]:
        own = np.flatnonzero(shares)
        slopes = shares[own] * curves[:, own]
        variances.append(np.sum(slopes @ covariance[np.ix_(own, own)] * slopes, axis=1))

    merits = np.array([rival.merit for rival in rivals])
    odds = np.exp((merits - merits.max()) / _RIVAL_MERIT)
    guesses = np.array([model.velocities_m_s(rival.unknowns, t) for rival in rivals])
    apart = np.average((guesses - guesses[merits.argmax()]) ** 2, axis=0, weights=odds)
    return np.sqrt(np.transpose(variances) + apart.mean(axis=0))


_LONGEST_S = 5.0  # In one fit, over which the view of the walker changes little.
_MARGIN_S = 0.2
_FEET = [PARTS.index("foot_a"), PARTS.index("foot_b")]
_UNDER_WAY = 0.8  # Of the usual speed.
_SWING_REACH = 0.15  # In strides.


def tracks_of(walk: Walk, steps: Steps | None, radar: Radar) -> Tracks:
    ticks = np.arange(math.ceil(walk.t[0] * TRACK_RATE_HZ), int(walk.t[-1] * TRACK_RATE_HZ) + 1)
    t = ticks / TRACK_RATE_HZ
    velocities = np.full((len(t), len(PARTS)), np.nan)
    velocities[:, 0] = np.interp(t, walk.t, walk.torso_m_s)
    if steps is None or len(steps.swing_times) < 3:
        return Tracks(t, velocities, None)

    course = _course(t, velocities[:, 0], steps.swing_times)
    range_m = _steady_range(walk, course)
    is_usable = ~walk.is_crowded & np.isfinite(walk.frames).all(axis=(1, 2))
    noise_rms = noise_rms_of(without_static(walk.frames, radar))
    stepping = _stepping(course.phase, velocities[:, 0], len(steps.swing_times))
    for piece in np.array_split(stepping, math.ceil(len(stepping) / TRACK_RATE_HZ / _LONGEST_S)):
        span_s = t[piece[0]] - _MARGIN_S, t[piece[-1]] + _MARGIN_S
        at, ticked = (slice(*np.searchsorted(times, span_s)) for times in (walk.t, t))
        ranges = None if range_m is None else range_m[at]
        stretch = Stretch(walk.t[at], walk.frames[at], ranges, is_usable[at], noise_rms)
        part = Course(*(values[ticked] for values in vars(course).values()))
        if body := fitted_body(stretch, part, radar):
            fitted = body.model.velocities_m_s(body.fit.unknowns, t[piece])
            told = is_told(body, t[piece], radar.has_range)
            velocities[piece] = np.where(told, fitted, velocities[piece])
    return Tracks(t, velocities, _peak_foot_speed(velocities, course.phase))


def _course(t: Real, torso_m_s: Real, swing_times: Real) -> Course:
    """The first and last steps' rhythm is carried on beyond them."""
    step_s = float(np.median(np.diff(swing_times)))
    times = np.r_[swing_times[0] - 1e3 * step_s, swing_times, swing_times[-1] + 1e3 * step_s]
    counts = np.r_[-1e3, np.arange(len(swing_times)), len(swing_times) + 999]
    phase = smooth(np.interp(t, times, counts / 2), 0.25 * step_s * TRACK_RATE_HZ)
    steady_m_s, strides_hz = (
        gaussian_filter1d(x, 0.6 * step_s * TRACK_RATE_HZ)
        for x in (torso_m_s, np.gradient(phase, t))
    )
    return Course(t, phase, steady_m_s, steady_m_s / strides_hz)


def _stepping(phase: Real, torso_m_s: Real, n_steps: int) -> Indices:
    """Up to a step beyond those that were timed, unless the walker sets off or halts in it."""
    speeds = np.abs(smooth(torso_m_s, 0.1 * TRACK_RATE_HZ))
    reach = np.where(speeds > _UNDER_WAY * np.median(speeds), 0.5, _SWING_REACH)
    middle = (n_steps - 1) / 4
    outside = np.flatnonzero(np.abs(phase - middle) > middle + reach)
    before, after = outside[phase[outside] < middle], outside[phase[outside] > middle]
    return np.arange(before.max(initial=-1) + 1, after.min(initial=len(phase)))


def _steady_range(walk: Walk, course: Course) -> Real | None:
    """Doppler is the finer measure of how the range changes."""
    if walk.range_m is None:
        return None
    walked_m = np.cumsum(course.steady_m_s) / TRACK_RATE_HZ
    start_m = np.interp(course.t, walk.t, walk.range_m) + walked_m
    return np.interp(walk.t, course.t, gaussian_filter1d(start_m, TRACK_RATE_HZ) - walked_m)


def _peak_foot_speed(velocities: Real, phase: Real) -> float | None:
    """The median over the swings that were followed throughout."""
    peaks = []
    for step in range(math.ceil(2 * (phase[0] + _SWING_REACH)), int(2 * phase[-1]) + 1):
        swing = np.abs(velocities[np.abs(phase - step / 2) < _SWING_REACH, _FEET[step % 2]])
        if step / 2 + _SWING_REACH < phase[-1] and np.isfinite(swing).all():
            peaks.append(swing.max())
    return float(np.median(peaks)) if len(peaks) > 1 else None

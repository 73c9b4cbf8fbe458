"""Times the steps of a walk."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import gaussian_filter1d, map_coordinates

from ..core.arrays import Complex, Mask, Real
from ..dsp.windows import vertex
from .detection.ridge import best_path
from .doppler import TINY, Doppler, beams_of, channel_sum, power_of, without_static
from .radar import Radar
from .walk import BEHIND_M_S, Steps, Walk, foot_speed_m_s, usual_rate_hz

HOP_S = 0.01
SHARES = np.linspace(0.12, 1.15, 29)  # Of the way from the torso's speed to a foot's highest.
_FEET_M = -0.2, 0.3  # From the torso's range. At its fastest, a foot passes under the body.
_FAINTEST = 1e-3  # Of the torso's power.
_OVER_NOISE = 3.0
_SPREAD_M_S = 0.08
_BLOCK = 200  # Windows at a time.


@dataclass(frozen=True, eq=False)
class Swings:
    """Each array has a value every HOP_S."""

    t: Real
    levels: Real  # [times, SHARES]; 0 where there is no echo.
    speed_m_s: Real  # The torso's, without its ripple.
    ripple_m_s: Real
    is_clear: Mask  # Of other people, and of lost frames.


def blur(x: Real, sigma_s: float) -> Real:
    return gaussian_filter1d(x, sigma_s / HOP_S, axis=0, mode="reflect")


def swings_of(walk: Walk, radar: Radar) -> Swings:
    t = np.arange(walk.t[0], walk.t[-1], HOP_S)
    sign = np.sign(np.mean(walk.torso_m_s))
    torso = sign * np.interp(t, walk.t, walk.torso_m_s)
    speed = np.maximum(blur(torso, 0.3), 0.1)
    doppler = Doppler(radar, 0.3, (0.05, 0.14))
    powers = _spectrogram(walk, radar, doppler, t)
    powers = gaussian_filter1d(powers, _SPREAD_M_S / doppler.bin_m_s, mode="wrap")

    def at(table: Real, speeds: Real) -> Real:
        return doppler.at(table, sign * speeds)

    # The second term is hum, which is there between the swings too.
    noise = np.maximum(np.quantile(powers, 0.25), np.quantile(powers, 0.1, axis=0))
    body = np.exp(blur(np.log(at(powers, torso) + TINY), 0.3))
    speeds = speed[:, None] + np.outer(foot_speed_m_s(speed) - speed, SHARES)
    clicks = np.maximum(np.quantile(powers / (noise + TINY), 0.15, axis=1), 1)
    floor = _OVER_NOISE * at(np.outer(clicks, noise), speeds)
    # A lost frame spreads the body's echo over every speed.
    is_lost = ~np.isfinite(walk.frames).all(axis=(1, 2))
    lost = np.interp(t, walk.t, gaussian_filter1d(1.0 * is_lost, doppler.n / 6))
    floor += ((_FAINTEST + 10 * lost / doppler.n) * body)[:, None]
    ratios = at(powers, speeds) / (floor + TINY)
    # Faster than this, an echo folds back onto the body's.
    is_free = speeds < radar.span_m_s - BEHIND_M_S
    is_bad = walk.is_crowded | is_lost
    is_clear = blur(np.interp(t, walk.t, is_bad), 0.05) < 0.3
    is_clear &= (t - t[0] > 0.03) & (t[-1] - t > 0.03)  # Where the windows are whole enough.
    return Swings(t, is_free * np.log1p(ratios), speed, torso - blur(torso, 0.3), is_clear)


def _spectrogram(walk: Walk, radar: Radar, doppler: Doppler, t: Real) -> Real:
    n = min(round(np.ptp(_FEET_M) / radar.resolution_m), 16)
    offsets_m = np.linspace(*_FEET_M, n + 1) if n else np.zeros(1)
    beams = beams_of(without_static(walk.frames, radar), radar, walk.range_m, offsets_m)
    middles = np.arange(0, len(walk.t), max(1, int(HOP_S * radar.frame_rate_hz)))
    blocks = []
    for start in range(0, len(middles), _BLOCK):
        spectra = doppler.spectra(doppler.windows(beams, middles[start : start + _BLOCK]))
        blocks.append(power_of(spectra).sum(axis=2))
    powers = channel_sum(np.concatenate(blocks))
    places = np.interp(t, walk.t[middles], np.arange(len(middles)))
    before = np.minimum(places.astype(int), len(middles) - 2)
    shares = (places - before)[:, None]
    return (1 - shares) * powers[before] + shares * powers[before + 1]


_RATES_HZ = np.geomspace(0.6, 3.8, 94)
_SLOWEST = 0.7  # Of the usual rate; slower steps would be too long.
_STRIDE = 4  # Hops between the samples that are searched.
_WINDOW_S = 0.9
_LEAST_SHARE, _SIGNIFICANT = 0.25, 4.5
_KNEES = 0.4  # Of SHARES.
_FOLD_BINS = 24


def phase_of(swings: Swings) -> Real | None:
    """The rhythm of a walk, from the legs' swings and the torso's surge in each step.

    In steps, and whole when a foot is fastest. None if there is no rhythm, or there are two.
    """
    legs = _even(swings.levels @ (SHARES + 0.1), swings)
    surge = _even(swings.ripple_m_s, swings)
    least_hz = _SLOWEST * usual_rate_hz(swings.speed_m_s.mean())
    most_hz = np.inf
    for _ in range(2):
        phase = _followed(legs, surge, _RATES_HZ[least_hz <= _RATES_HZ])
        if phase is None or (rate_hz := np.ptp(phase) / np.ptp(swings.t)) > most_hz:
            break
        if _is_clear(swings, legs, phase) and not _is_strides(swings, surge, phase):
            return None if _is_half_steps(swings, surge, phase) else phase
        # One leg may echo far more than the other.
        least_hz, most_hz = 1.7 * rate_hz, 2.3 * rate_hz
    return None


def _even(x: Real, swings: Swings) -> Real:
    """Of zero mean and unit power, throughout the walk."""
    clear = swings.is_clear.astype(float)

    def local(y: Real, sigma_s: float) -> Real:
        return blur(clear * y, sigma_s) / (blur(clear, sigma_s) + 1e-9)

    x = blur(clear * (x - local(x, 0.4)), 0.03)
    return x / np.sqrt(local(x**2, 0.6) + 0.02 * np.mean(x**2) + TINY)


def _followed(legs: Real, surge: Real, rates_hz: Real) -> Real | None:
    if len(rates_hz) < 2:
        return None
    t = np.arange(len(legs)) * HOP_S
    tones = np.exp(-2j * np.pi * np.outer(t[::_STRIDE], rates_hz))

    def strength(x: Real) -> Real:
        sigma = _WINDOW_S / HOP_S / _STRIDE
        return np.abs(gaussian_filter1d(x[::_STRIDE, None] * tones, sigma, axis=0, mode="constant"))

    path = best_path((strength(legs) ** 2 + 0.5 * strength(surge) ** 2)[::5], 0.01)
    rate_hz = blur(np.interp(t, t[:: 5 * _STRIDE], rates_hz[path]), 0.3)
    phase = np.cumsum(rate_hz) * HOP_S
    return phase + np.unwrap(np.angle(_local_tone(legs, phase))) / (2 * np.pi)


def _local_tone(x: Real, phase: Real) -> Complex:
    sigma = 1.3 * len(phase) / np.ptp(phase)
    return gaussian_filter1d(x * np.exp(-2j * np.pi * phase), sigma, mode="constant")


def _share(x: Real, phase: Real) -> float:
    """Of the power, in a tone that keeps this phase."""
    return float(2 * abs(np.mean(x * np.exp(-2j * np.pi * phase))) ** 2 / (np.mean(x**2) + TINY))


def _fold(swings: Swings, phase: Real) -> Real:
    """The feet's mean echo through one cycle."""
    feet = _even(swings.levels @ np.maximum(SHARES - 0.25, 0), swings)
    bins = np.round(phase * _FOLD_BINS).astype(int) % _FOLD_BINS
    counts = np.bincount(bins, swings.is_clear, _FOLD_BINS)
    return np.bincount(bins, feet, _FOLD_BINS) / np.maximum(counts, 1)


def _is_clear(swings: Swings, legs: Real, phase: Real) -> bool:
    """The knees alone would give the rhythm, but at the wrong moments."""
    least = max(_LEAST_SHARE, _SIGNIFICANT / (4 * np.ptp(swings.t) + _SIGNIFICANT))
    feet = _even(swings.levels @ (1.0 * (SHARES > _KNEES)), swings)
    return _share(legs, phase) > least and _share(feet, phase) > 0.6 * least


def _is_half_steps(swings: Swings, surge: Real, phase: Real) -> bool:
    """Whether only every other beat has a swing."""
    heights = _fold(swings, phase / 2)
    both = heights[:: _FOLD_BINS // 2] - np.mean(heights[_FOLD_BINS // 4 :: _FOLD_BINS // 2])
    is_surging = _share(surge, phase) > max(0.3, 3 * _share(surge, phase / 2))
    return bool(both.min() <= 0.1 * both.max() and not is_surging)


def _is_strides(swings: Swings, surge: Real, phase: Real) -> bool:
    """Whether there is a step between the beats."""
    heights = gaussian_filter1d(_fold(swings, phase), 1, mode="wrap")
    quarter = _FOLD_BINS // 4
    dips = heights[1 : 2 * quarter].min(), heights[2 * quarter + 1 :].min()
    between = heights[2 * quarter - 2 : 2 * quarter + 3].max() - max(dips)
    is_surging = _share(surge, 2 * phase) > max(0.15, _share(surge, phase))
    is_surging &= np.ptp(phase) / np.ptp(swings.t) < 0.9 * usual_rate_hz(swings.speed_m_s.mean())
    return bool(between > 0.1 * np.ptp(heights) or is_surging)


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
    """Times the steps of a walk, by sliding the picture of its mean swing over each one.

    None when the rhythm is unsure.
    """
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

"""Looks for torsos in range-Doppler maps.

A torso keeps its velocity for most of a second, and its range changes to match. Limbs, fans and
waving arms do not, so the maps are summed along each such line. That also unwraps the velocity.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import (
    grey_opening,
    maximum_filter1d,
    minimum_filter1d,
    uniform_filter1d,
)

from ..._native import average_lines, blur_powers, divide_by_floors, rank_totals
from ...core.arrays import Complex, Mask, Real
from ...core.signal import unambiguous_range_m
from ..doppler import TINY, Doppler, channel_weights, gaussian_taps, steering
from ..radar import Radar
from ..walk import BEHIND_M_S, can_unwrap, foot_speed_m_s

_KEPT, _RECENT = 40, 12  # Maps.
_QUIET = 0.2  # The share of the time for which a cell is taken to be free of walkers.
_COARSE_M = 0.4  # With wider cells, as with CW, a walker stays in one for seconds.
_BUSY_STRIDE = 8
_TORSO_M_S = 1.0  # No torso's echo is wider.
_LAGS = 4, 6, 9  # In hops.
_STEADY_PHASE, _STEADY_POWER, _FIXED_POWER, _BALANCED = 0.5, 1.7, 1.3, 4.0
_TONE_POWER, _TONE_OVER_SKIRT = 1.15, 30.0
_VISITED = 4.0
_DYNAMIC_RANGE = 1e-9


class Background:
    """Learns the level of noise, hum and machines in each cell of a range-Doppler map."""

    def __init__(self, doppler: Doppler, radar: Radar) -> None:
        self._doppler, self._is_coarse = doppler, radar.resolution_m > _COARSE_M
        self._maps: deque[Real] = deque(maxlen=_KEPT)
        self._recent: deque[Real] = deque(maxlen=_RECENT)
        self._turns: deque[Complex] = deque(maxlen=_KEPT)
        self._n = 0
        self.weights: Real = np.ones(1)  # Of the channels.
        self.floor: Real = np.ones((1, 1))  # [ranges, bins] of the weighted channels' sum.

    @property
    def threshold(self) -> float:
        """Over the floor. Noise seldom stays above it, and less so the more channels are added."""
        return 1 + 5 / max(np.count_nonzero(self.weights), 1) ** 0.4

    def add(self, powers: Real, is_busy: bool) -> None:
        """Takes [channels, ranges, bins], and whether anybody is in sight."""
        self._n += 1
        self._recent.append(powers)
        if not (self._is_coarse and is_busy) or self._n % _BUSY_STRIDE == 0:
            self._maps.append(powers)

    def add_phases(self, spectra: Complex) -> None:
        """Takes CW's last [hops, channels, bins]."""
        turns = np.stack([spectra[-1] * spectra[-1 - lag].conj() for lag in _LAGS]).sum(axis=1)
        self._turns.append(turns / (np.abs(turns) + TINY))

    def update(self) -> None:
        maps = np.stack(self._maps)
        self.weights = channel_weights(maps)
        quiet, most = rank_totals(maps, self.weights, int(_QUIET * len(maps)))
        width = min(round(_TORSO_M_S / self._doppler.bin_m_s), self._doppler.size // 2) | 1
        if self._is_coarse:
            ranked = self._ranked(self._maps)
            # Someone may have walked all the while, but on one side only, and not as a machine.
            broad = grey_opening(quiet, (1, width), mode="wrap")
            broad = np.minimum(broad, 2 * broad[:, self._doppler.mirror])
            # Or someone each way. Then the level there comes and goes, as that of noise does not.
            spread = np.log(ranked[int(0.7 * len(ranked))] + TINY) - np.log(quiet + TINY)
            is_visited = uniform_filter1d(spread, width, mode="wrap") > np.log(_VISITED)
            is_visited = self._widened(is_visited & is_visited[:, self._doppler.mirror])
            broad = np.where(is_visited, np.minimum(broad, 2 * np.median(broad)), broad)
            floor = np.maximum(broad, self._machines(ranked))
        else:
            floor = np.maximum(quiet, uniform_filter1d(quiet, width, mode="wrap"))
        least = max(float(np.quantile(floor, 0.3)), _DYNAMIC_RANGE * most, TINY)
        self.floor = np.maximum(floor, least)

    def _ranked(self, maps: deque[Real]) -> Real:
        return np.sort(np.einsum("tc...,c->t...", np.stack(maps), self.weights), axis=0)

    def _machines(self, ranked: Real) -> Real:
        """The power of pure tones, and of what hardly changes, or is the same both ways."""
        recent = self._ranked(self._recent)
        low, high = recent[len(recent) // 6], recent[-1 - len(recent) // 6]
        is_steady = high < _STEADY_POWER * low
        width = round(0.3 / self._doppler.bin_m_s) | 1
        is_fixed = grey_opening(high < _FIXED_POWER * low, (1, width), mode="wrap")
        mirror = self._doppler.mirror
        is_steady &= is_steady[:, mirror] & (low < _BALANCED * low[:, mirror])
        new = recent[len(recent) // 3]
        old = np.minimum(ranked[len(ranked) // 3], new)
        is_new = self._widened(is_fixed | is_steady & is_steady[:, mirror])
        is_new |= self._tones(_RECENT, recent[len(recent) // 3 :])
        is_old = self._tones(_KEPT, ranked[len(ranked) // 6 :])
        return np.maximum(is_new * new, is_old * old)

    def _tones(self, n: int, ranked: Real) -> Mask:
        """Narrow peaks that keep their phase for n maps, and their power in the weaker of these."""
        turns = list(self._turns)[-n:]
        if not turns:
            return np.zeros(self._doppler.size, bool)
        steadiness = np.abs(np.mean(turns, axis=0)).min(axis=0)
        # At a low carrier a torso keeps its phase too, but it has limbs, and comes nearer.
        low, high = ranked[0], ranked[int(0.6 * len(ranked))]
        noise = np.quantile(low, 0.3)
        is_tone = high < _TONE_POWER * low + 2 * np.sqrt(low * noise)
        reach = round(max(0.5, 2.5 * self._doppler.cell_m_s) / self._doppler.bin_m_s)
        skirts = minimum_filter1d(low, 2 * reach + 1, mode="wrap")
        is_tone &= skirts < np.maximum(low / _TONE_OVER_SKIRT, 3 * noise)
        is_tone &= low >= maximum_filter1d(low, 3, mode="wrap")
        return self._widened(is_tone & (steadiness > _STEADY_PHASE + 0.6 / np.sqrt(len(turns))))

    def _widened(self, bins: Mask) -> Mask:
        return maximum_filter1d(bins, 2 * round(0.25 / self._doppler.bin_m_s) + 1, mode="wrap")


HOPS_IN_A_TICK = 5
SLOWEST_M_S = 0.25
_HOP_S = 0.05
_LINE_HOPS = 15
_LEARN_TICKS = 12
_FASTEST_M_S, _GRID_M_S, _RIPPLE_M_S = 6.0, 0.1, 0.11
_FARTHEST_M, _FINEST_M = 40.0, 0.05
_BODY_M = 0.65  # How far a limb reaches.
_RANGE_SIDELOBES, _DOPPLER_SIDELOBES = 1e-4, 1e-5
_TELLING_M_S = 2.0
_MOST_CANDIDATES = 24
_AROUND = np.argwhere(np.ones((3, 3))) - 1  # A cell and its neighbours.


@dataclass(frozen=True)
class Detection:
    range_m: float  # Within the unambiguous range; 0 for CW.
    velocity_m_s: float
    level: float  # The log of its power over the floor.
    is_shadowed: bool  # It could be a limb of a stronger one.


class RangeGrid:
    """Ranges on a circle. CW has one."""

    def __init__(self, radar: Radar) -> None:
        self.span_m, self.n, self.n_merged = 1.0, 1, 1
        if radar.has_range:
            self.span_m = unambiguous_range_m(radar.freqs_hz)
            self.span_m = min(self.span_m, max(_FARTHEST_M, 8 * radar.resolution_m))
            self.n_merged = max(1, int(2 * _FINEST_M / radar.resolution_m))
            self.n = round(2 * self.span_m / radar.resolution_m / self.n_merged)
        self.step_m = self.span_m / self.n
        places = (np.arange(self.n * self.n_merged) - (self.n_merged - 1) / 2) / self.n_merged
        self.weights = steering(radar, places * self.step_m)
        self.reach_m = _BODY_M + radar.resolution_m

    def wrapped(self, difference_m: Real | float) -> Real:
        return (np.asarray(difference_m) + self.span_m / 2) % self.span_m - self.span_m / 2


def is_among_limbs(velocity_m_s: Real | float, torso_m_s: Real | float, radar: Radar) -> Mask:
    ahead = (np.sign(torso_m_s) * velocity_m_s + BEHIND_M_S) % radar.span_m_s
    return ahead < foot_speed_m_s(torso_m_s) + 2 * BEHIND_M_S


def lifts_of(maps: Real, weights: Real, floor: Real) -> Real:
    """How far a click, or a change of gain, has lifted each whole map over the floor.

    maps are [maps, channels, ...], and weights are the channels'.
    """
    n = maps[0, 0].size
    cells = slice(None, None, 1 + n // 500)
    totals = np.einsum("tck,c->tk", maps.reshape(len(maps), -1, n)[..., cells], weights)
    return np.maximum(np.quantile(totals / floor.reshape(-1, n)[:, cells], 0.3, axis=1), 1)


class TorsoDetector:
    """Takes a tick of range profiles at a time. It learns the background, and then catches up."""

    def __init__(self, radar: Radar) -> None:
        self._radar = radar
        self.grid = RangeGrid(radar)
        self.doppler = Doppler(radar, 0.2, (0.1, 0.3))
        self.background = Background(self.doppler, radar)
        self._hop = max(1, round(_HOP_S * radar.frame_rate_hz))
        self.tick = HOPS_IN_A_TICK * self._hop
        fastest = _FASTEST_M_S if can_unwrap(radar) else min(_FASTEST_M_S, radar.span_m_s / 2)
        half = int(fastest / _GRID_M_S)
        self._velocities = np.arange(-half, half + 1) * _GRID_M_S
        ago_s = (_LINE_HOPS // 2 - np.arange(_LINE_HOPS)) * self._hop / radar.frame_rate_hz
        self._shifts = np.round(np.outer(ago_s, self._velocities) / self.grid.step_m).astype(int)
        self._rest = np.empty((0, radar.n_channels, len(self.grid.weights)), complex)
        self._hops: deque[Real] = deque(maxlen=_LINE_HOPS)  # Powers; for CW, spectra.
        self._waiting: list[tuple[int, list[Real]]] = []
        self._levels: deque[Real] = deque(maxlen=_LINE_HOPS)  # Under the present background.
        self._n_hops = self._n_ticks = 0
        self._is_busy = False

    def update(self, profiles: Complex) -> list[tuple[int, list[Detection]]]:
        """Detections, with the frame at which they were made."""
        n = self.doppler.n
        self._rest = np.concatenate([self._rest, profiles])
        middles = np.arange(n // 2, len(self._rest) - n // 2, self._hop)
        if not len(middles):
            return []
        windows = self.doppler.detrended(self.doppler.windows(self._rest, middles))
        self._rest = self._rest[len(middles) * self._hop :]
        spectra = self.doppler.spectra(windows)
        powers = self._powers(spectra)
        self._hops.extend(powers if self._radar.has_range else spectra)
        self._n_hops += len(middles)
        self._n_ticks += 1
        self.background.add(powers[-3:].mean(axis=0), self._is_busy)
        if len(self._hops) == _LINE_HOPS:
            frame = (self._n_hops - 1 - _LINE_HOPS // 2) * self._hop + n // 2
            self._waiting.append((frame, list(self._hops)))
            if not self._radar.has_range:
                self.background.add_phases(np.stack(self._hops)[:, :, 0])
        if self._n_ticks < _LEARN_TICKS:
            return []
        return self._catch_up(self._n_ticks % 4 == 0)

    def finish(self) -> list[tuple[int, list[Detection]]]:
        return self._catch_up(bool(self._waiting))

    def _catch_up(self, learns: bool) -> list[tuple[int, list[Detection]]]:
        if learns:
            self.background.update()
            self._levels.clear()
        found = [(frame, self._detections(self._look(hops))) for frame, hops in self._waiting]
        self._waiting, self._is_busy = [], bool(found and found[-1][1])
        return found

    def _look(self, hops: list[Real]) -> Real:
        """The hops' levels. With range, those that the last look had are not worked out again."""
        if not self._radar.has_range:
            spectra = np.stack(hops)
            own = self.doppler.without_images(spectra, _LINE_HOPS)
            return self._levels_of(self._powers(spectra), self._powers(own))
        powers = np.stack(hops[-HOPS_IN_A_TICK:] if self._levels else hops)
        self._levels.extend(self._levels_of(powers, powers))
        return np.stack(self._levels)

    def _powers(self, spectra: Complex) -> Real:
        groups = spectra.reshape(-1, self.grid.n_merged, self.doppler.size)
        powers = blur_powers(groups, gaussian_taps(_RIPPLE_M_S / self.doppler.bin_m_s))
        return powers.reshape(*spectra.shape[:2], self.grid.n, -1)

    def _levels_of(self, whole: Real, powers: Real) -> Real:
        """Of the powers with and without mirror images."""
        weights, floor = self.background.weights, self.background.floor
        sidelobes = _RANGE_SIDELOBES * self._radar.has_range, _DOPPLER_SIDELOBES
        levels = divide_by_floors(
            powers, weights, floor, lifts_of(whole, weights, floor), *sidelobes
        )
        return np.log(np.maximum(levels, 0.3, out=levels), out=levels)

    def _detections(self, levels: Real) -> list[Detection]:
        grid, bins = self.grid, self.doppler.bins(self._velocities)
        scores = average_lines(levels, bins, self._shifts % grid.n).T
        least = np.log(self.background.threshold)
        is_peak = scores > least
        if self._radar.has_range and self._radar.span_m_s < _TELLING_M_S:
            # Breathing fills so narrow a span, but stays at its range.
            in_place = maximum_filter1d(levels.mean(axis=0)[:, bins], 3, axis=0, mode="wrap")
            is_peak &= scores > in_place
        peaks = np.argwhere(is_peak & (np.abs(self._velocities) > SLOWEST_M_S))
        around = scores[tuple(((peaks + _AROUND[:, None]) % scores.shape).T)]
        peaks = peaks[scores[tuple(peaks.T)] == around.max(axis=1)]
        found: list[Detection] = []
        torsos: list[tuple[Real, float]] = []
        for i, k in sorted(peaks, key=lambda peak: -scores[tuple(peak)])[:_MOST_CANDIDATES]:
            places = (i + self._shifts[:, k]) % grid.n
            line, path_m = levels[np.arange(_LINE_HOPS), places, bins[k]], places * grid.step_m
            velocity = float(self._velocities[k])
            if np.sort(line)[_LINE_HOPS // 4] < max(0.7 * least, scores[i, k] - 2.5):
                continue
            is_free = np.ones(_LINE_HOPS, bool)
            for their_path_m, theirs in torsos:
                if not self._radar.has_range:
                    is_free &= theirs * velocity < 0
                if is_among_limbs(velocity, theirs, self._radar):
                    is_free &= np.abs(grid.wrapped(path_m - their_path_m)) > grid.reach_m
            is_shadowed = is_free.mean() < 0.7
            if not is_shadowed:
                torsos.append((path_m, velocity))
            left, middle, right = scores[[i - 1, i, (i + 1) % grid.n], k]
            place = i + 0.5 * (right - left) / max(2 * middle - left - right, 1e-9)
            found.append(Detection(place * grid.step_m, velocity, float(middle), bool(is_shadowed)))
        return found

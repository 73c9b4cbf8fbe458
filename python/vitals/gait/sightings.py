"""Looks for torsos in range-Doppler maps.

A torso keeps its velocity for most of a second, and its range changes to match. Limbs, fans and
waving arms do not, so the maps are summed along each such line. That also unwraps the velocity.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter, maximum_filter1d

from ..core.arrays import Complex, Mask, Real
from ..core.sweeps import unambiguous_range_m
from .background import Background
from .doppler import Doppler, power_of, profiles_of, steering
from .radar import Radar
from .walk import BEHIND_M_S, can_unwrap, foot_speed_m_s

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


@dataclass(frozen=True)
class Sighting:
    range_m: float  # Within the unambiguous range; 0 for CW.
    velocity_m_s: float
    level: float  # The log of its power over the floor.
    is_shadowed: bool  # It could be a limb of a stronger one.


class RangeGrid:
    """Ranges on a circle. CW has one."""

    def __init__(self, radar: Radar) -> None:
        self.span_m, self.n, self._merged = 1.0, 1, 1
        if radar.has_range:
            self.span_m = unambiguous_range_m(radar.freqs_hz)
            self.span_m = min(self.span_m, max(_FARTHEST_M, 8 * radar.resolution_m))
            self._merged = max(1, int(2 * _FINEST_M / radar.resolution_m))
            self.n = round(2 * self.span_m / radar.resolution_m / self._merged)
        self.step_m = self.span_m / self.n
        places = (np.arange(self.n * self._merged) - (self._merged - 1) / 2) / self._merged
        self.weights = steering(radar, places * self.step_m)
        self.reach_m = _BODY_M + radar.resolution_m

    def merged(self, powers: Real) -> Real:
        """Of [..., ranges, bins]."""
        return powers.reshape(*powers.shape[:-2], self.n, self._merged, -1).mean(axis=-2)

    def wrapped(self, difference_m: Real | float) -> Real:
        return (np.asarray(difference_m) + self.span_m / 2) % self.span_m - self.span_m / 2


def is_among_limbs(velocity_m_s: Real | float, torso_m_s: Real | float, radar: Radar) -> Mask:
    ahead = (np.sign(torso_m_s) * velocity_m_s + BEHIND_M_S) % radar.span_m_s
    return ahead < foot_speed_m_s(torso_m_s) + 2 * BEHIND_M_S


def lifts_of(ratios: Real) -> Real:
    """How far a click, or a change of gain, has lifted each whole map over the floor."""
    rows = ratios.reshape(len(ratios), -1)
    return np.maximum(np.quantile(rows[:, :: 1 + rows.shape[1] // 500], 0.3, axis=1), 1)


class Lookout:
    """Takes a tick of frames at a time. It first learns the background, and then catches up."""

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
        self._waiting: list[tuple[int, Real, Real]] = []
        self._n_hops = self._n_ticks = 0
        self._is_busy = False

    def update(self, frames: Complex) -> list[tuple[int, list[Sighting]]]:
        """Sightings, with the frame at which they were made."""
        n = self.doppler.n
        self._rest = np.concatenate([self._rest, profiles_of(frames, self.grid.weights)])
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
        hops = np.stack(self._hops)
        self.background.add(powers[-3:].mean(axis=0), self._is_busy)
        if len(hops) == _LINE_HOPS:
            whole = own = hops
            if not self._radar.has_range:
                self.background.add_phases(hops[:, :, 0])
                whole = self._powers(hops)
                own = self._powers(self.doppler.without_images(hops, _LINE_HOPS))
            frame = (self._n_hops - 1 - _LINE_HOPS // 2) * self._hop + n // 2
            self._waiting.append((frame, whole, own))
        if self._n_ticks < _LEARN_TICKS:
            return []
        if self._n_ticks % 4 == 0:
            self.background.update()
        return self._catch_up()

    def finish(self) -> list[tuple[int, list[Sighting]]]:
        if self._waiting:
            self.background.update()
        return self._catch_up()

    def _catch_up(self) -> list[tuple[int, list[Sighting]]]:
        found = [(frame, self._sightings(self._levels(*hops))) for frame, *hops in self._waiting]
        self._waiting, self._is_busy = [], bool(found and found[-1][1])
        return found

    def _powers(self, spectra: Complex) -> Real:
        sigma = _RIPPLE_M_S / self.doppler.bin_m_s
        return gaussian_filter1d(self.grid.merged(power_of(spectra)), sigma, mode="wrap")

    def _levels(self, whole: Real, own: Real) -> Real:
        """Of the powers with and without mirror images."""
        whole, powers = (
            np.einsum("tc...,c->t...", x, self.background.weights) for x in (whole, own)
        )
        floor = self.background.floor * lifts_of(whole / self.background.floor)[:, None, None]
        floor += _RANGE_SIDELOBES * powers.max(axis=1, keepdims=True) * self._radar.has_range
        floor += _DOPPLER_SIDELOBES * powers.max(axis=2, keepdims=True)
        return np.log(np.maximum(powers / floor, 0.3))

    def _sightings(self, levels: Real) -> list[Sighting]:
        grid, bins = self.grid, self.doppler.bins(self._velocities)
        places = (np.arange(grid.n)[:, None] + self._shifts[:, None]) % grid.n
        lines = levels[np.arange(_LINE_HOPS)[:, None, None], places, bins]
        scores, least = lines.mean(axis=0), np.log(self.background.threshold)
        is_peak = (scores == maximum_filter(scores, 3, mode="wrap")) & (scores > least)
        if self._radar.has_range and self._radar.span_m_s < _TELLING_M_S:
            # Breathing fills so narrow a span, but stays at its range.
            in_place = maximum_filter1d(levels.mean(axis=0)[:, bins], 3, axis=0, mode="wrap")
            is_peak &= scores > in_place
        peaks = np.argwhere(is_peak & (np.abs(self._velocities) > SLOWEST_M_S))
        found: list[Sighting] = []
        torsos: list[tuple[Real, float]] = []
        for i, k in sorted(peaks, key=lambda peak: -scores[tuple(peak)])[:_MOST_CANDIDATES]:
            line, path_m = lines[:, i, k], places[:, i, k] * grid.step_m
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
            found.append(Sighting(place * grid.step_m, velocity, float(middle), bool(is_shadowed)))
        return found

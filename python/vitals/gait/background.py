"""Learns the level of noise, hum and machines in each cell of a range-Doppler map."""

from collections import deque

import numpy as np
from scipy.ndimage import grey_opening, maximum_filter1d, minimum_filter1d, uniform_filter1d

from ..core.arrays import Complex, Mask, Real
from .doppler import TINY, Doppler, channel_weights
from .radar import Radar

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
        powers = np.stack(self._maps, axis=1)
        self.weights = channel_weights(powers.reshape(len(powers), -1))
        ranked = self._ranked(self._maps)
        quiet = ranked[int(_QUIET * len(ranked))]
        width = min(round(_TORSO_M_S / self._doppler.bin_m_s), self._doppler.size // 2) | 1
        if self._is_coarse:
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
        least = max(float(np.quantile(floor, 0.3)), _DYNAMIC_RANGE * ranked.max(), TINY)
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

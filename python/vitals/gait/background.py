"""Learns the level of noise, hum and machines in each cell of a range-Doppler map."""

from collections import deque

import numpy as np
from scipy.ndimage import grey_opening, maximum_filter1d, uniform_filter1d

from ..core.arrays import Complex, Real
from .doppler import TINY, Doppler, channel_weights, power_of

_KEPT = 40  # Maps.
_QUIET = 0.2  # The share of the time for which a cell is taken to be free of walkers.
_TORSO_M_S = 1.0  # No torso's echo is wider.
_LAGS = 4, 6, 9  # In hops.
_STEADY = 0.55
_DYNAMIC_RANGE = 1e-9


class Background:
    def __init__(self, doppler: Doppler, has_range: bool) -> None:
        self._doppler, self._has_range = doppler, has_range
        self._powers: deque[Real] = deque(maxlen=_KEPT)
        self._turns: deque[Complex] = deque(maxlen=_KEPT)
        self.weights: Real = np.ones(1)  # Of the channels.
        self.floor: Real = np.ones((1, 1))  # [ranges, bins] of the weighted channels' sum.

    def add(self, powers: Real, spectra: Complex) -> None:
        """Takes powers [channels, ranges, bins], and CW's last spectra [hops, channels, bins]."""
        self._powers.append(powers)
        if not self._has_range and len(spectra) > max(_LAGS):
            turns = np.stack([spectra[-1] * spectra[-1 - lag].conj() for lag in _LAGS]).sum(axis=1)
            self._turns.append(turns / (np.abs(turns) + TINY))

    def update(self) -> None:
        powers = np.stack(self._powers, axis=1)
        self.weights = channel_weights(powers.reshape(len(powers), -1))
        total = np.sort(np.einsum("ct...,c->t...", powers, self.weights), axis=0)
        quiet = total[int(_QUIET * len(total))]
        width = min(round(_TORSO_M_S / self._doppler.bin_m_s), self._doppler.size // 2) | 1
        if self._has_range:
            floor = np.maximum(quiet, uniform_filter1d(quiet, width, mode="wrap"))
        else:
            # Someone may have walked all the while, but only on one side, and not as a pure tone.
            broad = grey_opening(quiet, (1, width), mode="wrap")
            broad = np.minimum(broad, 2 * broad[:, self._doppler.mirror])
            floor = np.where(self._lines(), 2 * total[len(total) // 3], broad)
        least = max(float(np.quantile(floor, 0.3)), _DYNAMIC_RANGE * total.max(), TINY)
        self.floor = np.maximum(floor, least)

    def _lines(self) -> Real:
        if not self._turns:
            return np.zeros(self._doppler.size, bool)
        steadiness = np.sqrt(power_of(np.mean(self._turns, axis=0))).min(axis=0)
        return maximum_filter1d(steadiness, 5, mode="wrap") > _STEADY

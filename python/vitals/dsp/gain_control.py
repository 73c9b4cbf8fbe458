"""Offset removal with gain ranging: the control law (Boric-Lubecke et al. 2008, [0208-0214])."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from ..core.arrays import Complex
from ..core.errors import check_range

HOP_S = 0.02

_CLIPPED = 0.98  # These four are shares of the converter's full scale.
_NEAR_THE_RAIL = 0.7
_AIM = 0.35
_OFF_CENTRE = 0.15
_REVIEW_S = 4.0
_MEMORY_S = 30.0  # Longer than most held breaths, in which the gain should not rise.


class Setting(NamedTuple):
    """The converter is given gain * (signal - offset)."""

    offset: complex = 0j
    gain: float = 1.0


def reach_of(samples: Complex) -> Complex:
    """The larger of |I| and |Q|."""
    return np.maximum(np.abs(samples.real), np.abs(samples.imag))


def is_clipped(samples: Complex, full_scale: float) -> Complex:
    return reach_of(samples) >= _CLIPPED * full_scale


def check_converter(full_scale: float, latency_s: float) -> None:
    check_range("the full scale", full_scale, 1e-30, 1e30)
    check_range("the latency in seconds", latency_s, 0, 1)


class GainControl:
    """Centres the offset on what the signal has lately spanned, and fits the gain to that.

    Gains are powers of two. It backs off before the rail, and starts again from a gain of 1 if
    it was too late. For latency_s after a change, the samples are of an unknown setting.
    """

    def __init__(
        self, hop_s: float, full_scale: float, max_gain: float, offset_step: float, latency_s: float
    ) -> None:
        check_converter(full_scale, latency_s)
        check_range("the highest gain", max_gain, 1, 1e6)
        check_range("the offset's step", offset_step, 0, full_scale)
        self._full_scale, self._max_gain, self._step = full_scale, max_gain, offset_step
        self._n_blind, self._n_review = math.ceil(latency_s / hop_s) + 1, round(_REVIEW_S / hop_s)
        self._corners: deque[Complex] = deque(maxlen=round(_MEMORY_S / hop_s))
        self._age = 0  # Hops since the last change was surely made.
        self.setting = Setting()

    def update(self, hop: Complex) -> Setting:
        """Take the converter's next samples, and return the setting that is wanted after them."""
        self._age += 1
        if self._age <= 0 or not len(hop := hop[np.isfinite(hop)]):
            return self.setting
        offset, gain = wanted = self.setting
        parts = (hop / gain + offset).view(float).reshape(-1, 2)
        self._corners.append(np.array([parts.min(axis=0), parts.max(axis=0)]))
        if is_clipped(hop, self._full_scale).any():
            self._corners.clear()
            wanted = Setting(self._rounded(offset + hop.mean() / gain), 1.0)
        elif reach_of(hop).max() > _NEAR_THE_RAIL * self._full_scale:
            wanted = self._fitted(gain)
        elif self._age % self._n_review == 0:
            fitted = self._fitted(self._max_gain)
            shift = gain * abs(fitted.offset - offset)
            if fitted.gain > gain or shift > _OFF_CENTRE * self._full_scale:
                wanted = fitted
        if wanted != self.setting:
            self.setting, self._age = wanted, -self._n_blind
        return self.setting

    def _fitted(self, most_gain: float) -> Setting:
        corners = np.concatenate(self._corners)
        offset = self._rounded(complex(*(corners.min(axis=0) + corners.max(axis=0)) / 2))
        reach = np.abs(corners - (offset.real, offset.imag)).max()
        room = _AIM * self._full_scale
        gain = most_gain if reach * most_gain <= room else max(1.0, room / reach)
        return Setting(offset, 2.0 ** math.floor(math.log2(gain)))

    def _rounded(self, offset: complex) -> complex:
        return complex(self._step * np.round(offset / self._step) if self._step else offset)

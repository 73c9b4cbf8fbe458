"""Where the moving echoes are, by velocity and range, in a sliding window of frames.

An echo of amplitude a peaks at 20 log10(a) dB. Beyond what is unambiguous, an axis repeats.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..core.arrays import Complex, Real
from ..core.errors import check_range
from ..core.signal import unambiguous_range_m
from ..dsp.products import mix
from ..dsp.windows import hann
from ..frontends.sweeps.range_profile import RangeTransform, echo_of
from .radar import Radar

# A limb speeds up within a window, so the best length goes with the root of the wavelength.
_WINDOW_S_AT_1_M = 0.6
_FEWEST_FRAMES = 8
_BINS_PER_CELL = 2
_MOST_BINS = 512
_FARTHEST_M = 30.0
_FLOOR = 1e-30


def velocity_axis(max_speed_m_s: float, n_velocities: int) -> Real:
    """From -max_speed_m_s to one bin short of max_speed_m_s."""
    check_range("the top speed in m/s", max_speed_m_s, 0.01, 1000)
    check_range("the number of velocities", n_velocities, 2, _MOST_BINS)
    return np.linspace(-max_speed_m_s, max_speed_m_s, n_velocities, endpoint=False)


def range_axis(max_range_m: float, n_ranges: int) -> Real:
    check_range("the top range in metres", max_range_m, 0.01, 10_000)
    check_range("the number of ranges", n_ranges, 2, _MOST_BINS)
    return np.linspace(0, max_range_m, n_ranges, endpoint=False)


def all_velocities(radar: Radar) -> Real:
    n_bins = min(_BINS_PER_CELL * _window_size(radar), _MOST_BINS)
    return np.linspace(-0.5, 0.5, n_bins, endpoint=False) * radar.span_m_s


def all_ranges(radar: Radar) -> Real:
    if not radar.has_range:
        return np.zeros(1)
    farthest_m = min(unambiguous_range_m(radar.freqs_hz), _FARTHEST_M)
    n_bins = math.ceil(_BINS_PER_CELL * farthest_m / radar.resolution_m)
    return range_axis(farthest_m, min(max(n_bins, 2), _MOST_BINS))


class RangeDoppler:
    """Map k is centred on the time k / map_rate_hz. It is NaN unless its window is whole.

    An axis that is None is left out, by taking the most along it. Without ranges that gives the
    micro-Doppler spectrogram, and without velocities the range-time map.
    """

    def __init__(
        self, radar: Radar, ranges_m: Real | None, velocities_m_s: Real | None, map_rate_hz: float
    ) -> None:
        check_range("the output rate in Hz", map_rate_hz, 0.01, 1000)
        axes = ranges_m, velocities_m_s
        self._left_out = tuple(index for index, axis in enumerate(axes) if axis is None)
        self.size = math.prod(len(axis) for axis in axes if axis is not None)
        ranges_m = all_ranges(radar) if ranges_m is None else ranges_m
        velocities_m_s = all_velocities(radar) if velocities_m_s is None else velocities_m_s
        self.ranges_m, self.velocities_m_s = ranges_m, velocities_m_s
        self._hop, size = radar.frame_rate_hz / map_rate_hz, _window_size(radar)
        self._taper = hann(size) / hann(size).sum()
        turns = np.outer(velocities_m_s / radar.span_m_s, np.arange(size))
        self._to_velocities = (np.exp(-2j * np.pi * turns) * self._taper).astype(np.complex64)
        weights = RangeTransform(radar.freqs_hz).weights if radar.has_range else 1.0
        to_ranges = echo_of(radar.freqs_hz, ranges_m).conj() * weights
        self._to_ranges = to_ranges.T.astype(np.complex64)
        self._shape = radar.n_channels, len(radar.freqs_hz)
        self.reset()

    def reset(self) -> None:
        self._frames = np.full((len(self._taper) // 2, *self._shape), np.nan, np.complex64)
        self._n_dropped = self._n_maps = 0

    def process(self, frames: Complex) -> Iterator[Real]:
        """The maps that these frames complete, in dB as [ranges, velocities]."""
        self._frames = np.concatenate([self._frames, frames])
        return self._maps()

    def _maps(self) -> Iterator[Real]:
        size = len(self._taper)
        while True:
            start = round(self._n_maps * self._hop) - self._n_dropped
            if start + size > len(self._frames):
                break
            self._n_maps += 1
            yield self._map_of(self._frames[start : start + size]).max(axis=self._left_out)
        n_used = min(start, len(self._frames))
        self._frames, self._n_dropped = self._frames[n_used:], self._n_dropped + n_used

    def _map_of(self, window: Complex) -> Real:
        shape = len(self.ranges_m), len(self.velocities_m_s)
        if not np.isfinite(window).all():
            return np.full(shape, np.nan, np.float32)
        moving = window - np.einsum("t,tcs->cs", self._taper, window)
        power = np.zeros(shape[::-1])
        for channel in moving.astype(np.complex64).swapaxes(0, 1):
            if channel.shape[1] == 1:
                cells = mix(self._to_velocities, channel[:, 0])[:, None]
            else:
                cells = self._to_velocities @ (channel @ self._to_ranges)
            power += np.abs(cells).astype(float) ** 2
        return (10 * np.log10(power.T / self._shape[0] + _FLOOR)).astype(np.float32)


def _window_size(radar: Radar) -> int:
    """It is odd, so that a frame lies at its centre."""
    size = round(_WINDOW_S_AT_1_M * math.sqrt(radar.wavelength_m) * radar.frame_rate_hz)
    return max(size, _FEWEST_FRAMES) | 1

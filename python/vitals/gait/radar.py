"""What gait analysis knows of a radar. Its frames are complex [n, channels, steps].

CW is a sweep of one step. A scatterer at range R adds exp(-j R rad_m), and a lost frame is NaN.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Complex, Real
from ..core.signal import resolution_m
from ..core.units import SPEED_OF_LIGHT_M_S, radians_per_metre


@dataclass(frozen=True, eq=False)
class Radar:
    frame_rate_hz: float
    freqs_hz: Real
    n_channels: int = 1
    may_fold: bool = True  # In range. What came as range profiles does not.

    @property
    def has_range(self) -> bool:
        return len(self.freqs_hz) > 1

    @cached_property
    def rad_m(self) -> Real:
        """The echo's phase for each metre of range, at each step."""
        return radians_per_metre(self.freqs_hz)

    @cached_property
    def wavelength_m(self) -> float:
        return SPEED_OF_LIGHT_M_S / float(self.freqs_hz.mean())

    @cached_property
    def resolution_m(self) -> float:
        return resolution_m(self.freqs_hz) if self.has_range else math.inf

    @property
    def span_m_s(self) -> float:
        """Velocities that differ by this much look the same."""
        return self.wavelength_m * self.frame_rate_hz / 2

    def frames(self, samples: Complex) -> Complex:
        """[n, channels * steps] as frames, each of which is either whole or lost."""
        frames = samples.reshape(len(samples), self.n_channels, len(self.freqs_hz)).copy()
        frames[~np.isfinite(frames).all(axis=(1, 2))] = np.nan
        return frames

"""How far down AC coupling can be undone before the noise, which rises with it, takes over."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..core.arrays import Complex, Real
from ..dsp.windows import block_means, hann, levelled, power_spectrum
from .coupling import power_gain
from .hum import PASS_HZ

# Above these, the arc is too wide a ribbon for its centre to be found.
FLOORS_HZ = np.geomspace(0.003, 0.009, 8)
_NOISE_FROM_HZ, _FRAME_S, _N_FRAMES, _QUIET = 20.0, 0.2, 100, 0.3
_MOVING_HZ, _SLOW_RATE = (0.12, 3.0), 25
_LEAST_CYCLES = 2.5  # In the window. Drift leaks into what is slower.
_CLEAR = 14.0  # Times the noise, which a line of noise alone reaches about once in a million.
_DRIFT = 0.15  # The most that amplified noise may be of the movement, as RMS.
_GRID_HZ = np.geomspace(1e-4, 3, 200)


class Budget(NamedTuple):
    noise: float  # In 1 Hz of one real channel, before it is amplified.
    moving: tuple[float, float]  # The restored power of what is clear of the noise, in I and in Q.
    floor_hz: float  # Infinite if none is high enough.


class NoiseBudget:
    """The noise is taken to be white, and to come after the coupling."""

    def __init__(self, corners_hz: Sequence[float], rate: float, is_real: bool) -> None:
        self._corners_hz, self._rate, self._width = corners_hz, rate, 1 if is_real else 2
        gains = [power_gain(corners_hz, floor_hz, _GRID_HZ) for floor_hz in FLOORS_HZ]
        self._bandwidths_hz = np.sum(gains * np.gradient(_GRID_HZ), axis=1)

    def of(self, coupled: Complex) -> Budget:
        parts = (coupled.real, coupled.imag)[: self._width]
        noise = max(map(self._noise, parts))
        i, q, *_ = *(self._moving(part, noise) for part in parts), 0.0
        fits = self._width * noise * self._bandwidths_hz <= _DRIFT**2 * (i + q)
        return Budget(noise, (i, q), float(FLOORS_HZ[fits].min(initial=math.inf)))

    def _noise(self, x: Real) -> float:
        """From the quiet moments between the heart's sounds."""
        size = round(_FRAME_S * self._rate)
        bends = np.diff(x, 2)  # Or the movement would leak into so short a frame.
        frames = bends[len(bends) % size :].reshape(-1, size)[-_N_FRAMES:]
        hz, window = fft.rfftfreq(size, 1 / self._rate), hann(size)
        inside = (hz >= _NOISE_FROM_HZ) & (hz <= PASS_HZ)
        gains = (2 * np.sin(np.pi * hz[inside] / self._rate)) ** 4 * np.dot(window, window)
        powers = 2 * np.abs(fft.rfft(frames * window)[:, inside]) ** 2 / (self._rate * gains)
        return float(np.quantile(powers, _QUIET)) / -math.log(1 - _QUIET)  # They are exponential.

    def _moving(self, x: Real, noise: float) -> float:
        size = round(self._rate / _SLOW_RATE)
        slow = block_means(x, size)
        hz, power = power_spectrum(levelled(slow), self._rate / size)
        lowest_hz = max(_MOVING_HZ[0], _LEAST_CYCLES * self._rate / len(x))
        clear = (hz >= lowest_hz) & (hz <= _MOVING_HZ[1]) & (power > _CLEAR * noise)
        return float(np.dot(power[clear], power_gain(self._corners_hz, 0.0, hz[clear])) * hz[1])

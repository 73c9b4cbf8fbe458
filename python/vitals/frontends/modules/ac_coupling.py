"""Undoes AC coupling, which turns an arc into a ribbon (Yavari 2015, 2.3 and 4.2)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft, signal

from ...core.arrays import Complex, Real
from ...dsp.windows import block_means, hann, levelled, power_spectrum


class Inverse:
    """Moves the corner of each first-order high-pass down to a floor, which may change.

    One more high-pass at the floor takes out the converter's offset, which would be integrated.
    """

    def __init__(self, corners_hz: Sequence[float], rate: float, offset: complex) -> None:
        self._corners_hz = (0.0, *corners_hz) if corners_hz else ()
        self._rate, self._offset = rate, offset
        self._states = np.zeros((len(self._corners_hz), 1), complex)

    def process(self, samples: Complex, floor_hz: float) -> Complex:
        output = samples - self._offset
        for i, corner_hz in enumerate(self._corners_hz):
            # (s + corner) / (s + floor) is 1 and a leaky integrator, whose state outlasts a change.
            zero, pole = (
                math.tan(math.pi * hz / self._rate)
                for hz in (corner_hz, _pole(corner_hz, floor_hz))
            )
            b, a = [zero - pole, zero - pole], [1 + pole, pole - 1]
            lost, self._states[i] = signal.lfilter(b, a, output, zi=self._states[i])
            output = output + lost
        return output


def power_gain(corners_hz: Sequence[float], floor_hz: float, hz: Real) -> Real:
    """That of Inverse."""
    gain = np.ones_like(hz)
    for corner_hz in (0.0, *corners_hz) if corners_hz else ():
        gain = gain * (hz**2 + corner_hz**2) / (hz**2 + _pole(corner_hz, floor_hz) ** 2)
    return gain


def _pole(corner_hz: float, floor_hz: float) -> float:
    return min(corner_hz or floor_hz, floor_hz)


PASS_HZ = 40.0
SETTLE_S = 0.75  # Until the onset of hum has rung out.

_STOP_HZ, _RIPPLE_DB, _STOP_DB = 48.0, 0.1, 90.0


class HumFilter:
    """Rejects mains hum.

    A low-pass. Unlike notches, it need not know the mains' frequency, or follow it.
    """

    def __init__(self, rate: float) -> None:
        order, _ = signal.ellipord(PASS_HZ, _STOP_HZ, _RIPPLE_DB, _STOP_DB, fs=rate)
        # An odd order has a gain of exactly 1 at DC.
        zeros, poles, gain = signal.ellip(
            order | 1, _RIPPLE_DB, _STOP_DB, PASS_HZ, output="zpk", fs=rate
        )
        self._sections = signal.zpk2sos(zeros, poles, gain)
        self.delay = round((np.sum(1 / (1 - poles)) - np.sum(1 / (1 - zeros))).real)  # In samples.
        self.reset()

    def reset(self) -> None:
        self._level: complex | None = None
        self._state = np.zeros((len(self._sections), 2), complex)

    def process(self, samples: Complex) -> Complex:
        """The first sample is taken from all, so that an offset does not ring."""
        self._level = complex(samples[0]) if self._level is None else self._level
        output, self._state = signal.sosfilt(self._sections, samples - self._level, zi=self._state)
        return output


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
    """How far down AC coupling can be undone before the noise, which rises with it, takes over.

    The noise is taken to be white, and to come after the coupling.
    """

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

"""Undoes AC coupling, which turns an arc into a ribbon (Yavari 2015, 2.3 and 4.2)."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import signal

from ..core.arrays import Complex, Real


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

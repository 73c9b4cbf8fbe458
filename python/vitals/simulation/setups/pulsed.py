"""Homodyne radars whose transmitter is on only in pulses, or in packets."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from ...core.arrays import Complex, Real
from ...core.errors import check_range
from .base import OneAntennaScene, Wiring

_SLOWEST_HZ = 0.01
_POLE_RATIO = 4.0
_MOST_HARMONICS = 15

_RISE_SAMPLES = 1.5  # What the receiver's filter makes of an edge.
_COUPLING_HZ = 0.03


@dataclass(frozen=True, kw_only=True)
class PulsedScene(OneAntennaScene):
    """A homodyne radar whose transmitter is gated, and whose mixers have flicker noise.

    The offset and the noise arise in the receiver, so the gate does not touch them.

    A duty of 1 is a CW radar with the same receiver and the same peak power.
    """

    samp_rate: float = 2000.0
    carrier_hz: float = 2.4e9
    snr_db: float = 85.0
    pulse_rate: float = 330.0
    duty: float = 0.5
    clock_ppm: float = 50.0
    flicker_hz: float = 30e3  # Where the flicker noise equals the white noise.
    offset_db: float = 15.0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("the pulses a second", self.pulse_rate, 1, self.samp_rate / 3)
        check_range("the duty", self.duty, 0.01, 1)
        check_range("the clock's error in ppm", self.clock_ppm, -1e5, 1e5)
        check_range("the flicker corner in Hz", self.flicker_hz, 0, 1e8)
        check_range("the offset in dB", self.offset_db, -300, 120)

    def wiring(self, rng: np.random.Generator) -> Wiring:
        unit = self.room(np.random.default_rng(0)).unit
        offset = unit * 10 ** (self.offset_db / 20) * np.exp(2j * np.pi * rng.random())
        rate, start = self.pulse_rate * (1 + 1e-6 * self.clock_ppm), rng.random()
        flicker = _Flicker(self.samp_rate, rng)
        size = unit * 10 ** (-self.snr_db / 20) * math.sqrt(self.flicker_hz)
        # The receiver's filter passes only the harmonics that the converter can hold.
        orders = np.arange(1, min(_MOST_HARMONICS, int(0.45 * self.samp_rate / rate)) + 1)
        weights = 2 * self.duty * np.sinc(orders * self.duty)

        def wire(echoes: Complex, t: Real) -> Complex:
            gate = self.duty + np.cos(2 * np.pi * np.outer(rate * t + start, orders)) @ weights
            return np.asarray((echoes[:, 0] * gate + offset + size * flicker(len(t)))[:, None])

        return wire


@dataclass(frozen=True, kw_only=True)
class PulsedSingleScene(PulsedScene):
    """Only the mixer for I. The person's range decides how near a null point they are."""

    is_real = True

    snr_db: float = 100.0


class _Flicker:
    """Complex noise whose power in 1 Hz is 1/|f|, as a sum of relaxations."""

    def __init__(self, samp_rate: float, rng: np.random.Generator) -> None:
        n = math.ceil(math.log(0.5 * samp_rate / _SLOWEST_HZ, _POLE_RATIO))
        self._poles = np.exp(-2 * np.pi * _SLOWEST_HZ * _POLE_RATIO ** np.arange(n) / samp_rate)
        self._rng, self._rms = rng, math.sqrt(math.log(_POLE_RATIO))  # Of each, in I and in Q.
        self._states = rng.standard_normal((n, 2)).view(complex)

    def __call__(self, n: int) -> Complex:
        white = self._rng.standard_normal((n, 2 * len(self._poles))).view(complex)
        total = np.zeros(n, complex)
        for i, pole in enumerate(self._poles):
            gain = math.sqrt(1 - pole**2)
            part, self._states[i] = lfilter([gain], [1, -pole], white[:, i], zi=self._states[i])
            total += part
        return self._rms * total


@dataclass(frozen=True, kw_only=True)
class PacketScene(OneAntennaScene):
    """A homodyne radar whose transmitter is a packet radio.

    The modulation has a constant envelope, and cancels in the mixer. The receiver is AC-coupled.

    The transmitter's level may sag and recover in a cycle of its own, as with its beacons.
    """

    samp_rate: float = 4000.0
    carrier_hz: float = 2.405e9
    snr_db: float = 90.0
    packet_rate: float = 3.77
    jitter: float = 0.2  # The intervals' standard deviation over their mean.
    loss: float = 0.1
    length_ms: float = 4.0
    sag: float = 0.0  # A share of the amplitude.
    sag_hz: float = 1.017

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("the packets a second", self.packet_rate, 0.1, self.samp_rate / 10)
        check_range("the jitter", self.jitter, 0, 0.3)
        check_range("the share of lost packets", self.loss, 0, 1)
        check_range("a packet's length in ms", self.length_ms, 0.01, 400 / self.packet_rate)
        check_range("the sag", self.sag, 0, 0.5)
        check_range("the sag's frequency in Hz", self.sag_hz, 0.01, 1000)

    def wiring(self, rng: np.random.Generator) -> Wiring:
        length_s, rise_s = 1e-3 * self.length_ms, _RISE_SAMPLES / self.samp_rate
        starts, next_s, phase = deque[float](), rng.random() / self.packet_rate, rng.random()
        pole, state = np.exp(-2 * np.pi * _COUPLING_HZ / self.samp_rate), np.zeros((1, 1), complex)

        def wire(echoes: Complex, t: Real) -> Complex:
            nonlocal next_s, state
            while next_s <= t[-1]:
                if rng.random() >= self.loss:
                    starts.append(next_s)
                stretch = 1 + self.jitter * np.clip(rng.normal(), -2.5, 2.5)
                next_s += max(stretch / self.packet_rate, length_s + 2 * rise_s)
            while starts and starts[0] + length_s + rise_s < t[0]:
                starts.popleft()
            known = np.array([-1.0 - length_s, *starts])
            age_s = t - known[np.searchsorted(known, t, "right") - 1]
            gate = np.clip(np.minimum(age_s, length_s + rise_s - age_s) / rise_s, 0, 1)
            level = 1 - self.sag * np.cos(np.pi * (self.sag_hz * t + phase)) ** 6
            signal = echoes * (gate * level)[:, None]
            coupled, state = lfilter([1, -1], [1, -pole], signal, axis=0, zi=state)
            return np.asarray(coupled)

        return wire

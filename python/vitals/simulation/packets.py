"""A homodyne radar whose transmitter is a packet radio."""

from collections import deque
from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from ..core.arrays import Complex, Real
from ..core.errors import check_range
from .setup_scene import OneAntennaScene, Wiring

_RISE_SAMPLES = 1.5  # What the receiver's filter makes of an edge.
_COUPLING_HZ = 0.03


@dataclass(frozen=True, kw_only=True)
class PacketScene(OneAntennaScene):
    """The modulation has a constant envelope, and cancels in the mixer. The receiver is AC-coupled.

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

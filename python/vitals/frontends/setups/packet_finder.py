"""Finds a packet radar's packets, and takes one sample from each (Yavari 2015, 4.1.3)."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Complex
from ...dsp.hops import Hops
from .clipping import ClippingDetector

_HOP_S = 0.1
_OVER_NOISE = 5.0  # Times the median size of noise, which passes it once in 3e7 samples.
_OF_HIGHEST = 0.25
_OPPOSITE = 0.8  # A cosine.
_LEAST_SAMPLES = 5
_RAGGED = 0.3  # Another transmitter's packet has no steady phase.
_MEDIAN_SAMPLES = 1000


class Packet(NamedTuple):
    t: float
    echo: complex  # NaN if samples were lost or clipped.
    noise: float  # The RMS error of echo.
    stray: complex = 0j  # The level of the silence before it, which hum moves.
    stray_noise: float = 0.0


class PacketFinder:
    """A packet is a stretch that stands off from the level that the receiver usually has.

    Its echo is the mean of its middle, less the silence on both sides. So the receiver's offset,
    its drift and a coupling capacitor drop out.
    """

    def __init__(self, samp_rate: float, packet_rate: float) -> None:
        self._samp_rate, self._hops = samp_rate, Hops(_HOP_S * samp_rate)
        self._longest = round(0.5 * samp_rate / packet_rate)
        self._reach = min(self._longest, round(0.02 * samp_rate) + 2)  # Of the silence beside it.
        self._n_kept = self._hops.size + self._longest + 2 * self._reach + 2
        self._recent = np.empty(0, complex)
        self._clipping, self._is_railed = ClippingDetector(2), np.empty(0, bool)
        self._n_seen = 0

    @property
    def settled_s(self) -> float:
        """Every packet before this time has been given."""
        return (self._n_seen - self._reach - self._longest) / self._samp_rate

    def process(self, samples: Complex) -> list[Packet]:
        return [packet for hop in self._hops.cut(samples) for packet in self._packets(hop)]

    def _packets(self, hop: Complex) -> list[Packet]:
        x = self._recent = np.concatenate([self._recent, hop])[-self._n_kept :]
        reached = self._clipping.reached(np.column_stack([hop.real, hop.imag]))
        self._is_railed = np.concatenate([self._is_railed, reached])[-self._n_kept :]
        self._n_seen += len(hop)
        first = self._n_seen - len(x)
        due = len(x) - self._reach  # Packets that end in the hop before this are taken now.
        is_lost = np.isnan(x)
        lost = np.flatnonzero(is_lost[max(0, due - len(hop)) : max(0, due)])[:1]
        times = (first + max(0, due - len(hop)) + lost) / self._samp_rate
        packets = [Packet(t, complex(np.nan), 0.0) for t in times]
        if not len(some := x[~is_lost][:: 1 + len(x) // _MEDIAN_SAMPLES]):
            return packets
        rest = complex(np.median(some.real), np.median(some.imag))
        sizes, noise = np.nan_to_num(np.abs(x - rest)), float(np.median(np.abs(some - rest)))
        is_on = sizes > max(_OVER_NOISE * noise, _OF_HIGHEST * sizes.max())
        # Behind a coupling capacitor each packet is followed by a tail of the other sign.
        is_on &= (
            (x - rest) * np.conj(x[sizes.argmax()] - rest)
        ).real > -_OPPOSITE * sizes * sizes.max()
        white = np.median(np.nan_to_num(np.abs(np.diff(x, append=0)))) / np.sqrt(2 * np.log(2))
        for start, end in np.flatnonzero(np.diff(is_on, prepend=False, append=False)).reshape(
            -1, 2
        ):
            n = end - start
            if due - len(hop) <= end < due and start and _LEAST_SAMPLES <= n <= self._longest:
                # An edge holds a changing share of the leakage, which far exceeds the person.
                trim, reach = max(2, n // 4), min(n, self._reach)
                sides = np.r_[
                    max(0, start - reach) : start - reach // 2, end + reach // 2 : end + reach
                ]
                body, silence = x[start + trim : end - trim], x[sides[~is_on[sides]]]
                echo = body.mean() - (silence.mean() if len(silence) else rest)
                t = (first + (start + end - 1) / 2) / self._samp_rate
                if self._is_railed[start:end].any() and (body != body[0]).any():
                    packets.append(Packet(t, complex(np.nan), 0.0))
                elif body.std() < _RAGGED * abs(echo):
                    error = noise * np.sqrt((1 / len(body) + 1 / max(1, len(silence))) / np.log(2))
                    before = x[max(0, start - reach) : max(1, start - reach // 2)]
                    stray = complex(before.mean() - rest), white / np.sqrt(len(before))
                    packets.append(Packet(t, complex(echo), float(error), *stray))
        return sorted(packets, key=lambda packet: packet.t)

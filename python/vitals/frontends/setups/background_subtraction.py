"""Subtracts an empty room's spectrum from a packet radar's samples (after Yavari 2015, 4.3)."""

import math
from pathlib import Path

import numpy as np
from scipy import fft
from scipy.optimize import minimize_scalar

from ...core.arrays import Complex, Real
from ...core.errors import InputError, blaming
from ...core.options import FileName
from ...recordings.opening import open_files, recording_of
from ...recordings.stream import Hints
from .packet_finder import Packet, PacketFinder

_SHORTEST_S, _LONGEST_S = 20.0, 120.0
_GRID_HZ = 200.0
_SLOWEST_HZ, _FASTEST_HZ = 0.1, 25.0
_MOST_LINES = 8
_OVER_FLOOR = 3.5
_DRIFT_DEGREE = 5
_FOLLOW_S, _LEARN_S = 10.0, 4.0
_MARGIN = 1.25  # A line may be this much stronger than it was in the empty room.
_RIDGE = 1e-3


class BackgroundSubtractor:
    """The lines in the spectrum of an empty room's packets, and their subtraction from others.

    The line at zero is the static echo, which in the raw samples is the comb at the packet rate.
    Any other has a phase that the recording cannot tell. So that is followed in the signal, and
    little more is taken away than the empty room had: a heart at the same rate survives.
    """

    def __init__(self, times: Real, echoes: Complex) -> None:
        self.static = complex(echoes.mean())
        times, parts = times - times[0], (echoes - self.static).view(float).reshape(-1, 2)
        self.lines_hz = _lines_hz(times, parts)
        self._most = _MARGIN * _sizes(_fit(times, parts, self.lines_hz)[0])
        n = 2 * len(self.lines_hz) + 1
        self._gram, self._sums = np.zeros((n, n)), np.zeros((n, 2))
        self._last_s = self._learned_s = 0.0

    @property
    def is_learning(self) -> bool:
        return len(self.lines_hz) > 0 and self._learned_s < _LEARN_S

    @classmethod
    def recorded_in(
        cls, name: FileName, samp_rate: float, packet_rate: float
    ) -> "BackgroundSubtractor":
        """samp_rate is for a file that states none."""
        path = Path(name)
        stream = open_files(path, None, Hints(None, None, None))
        rate = stream.samp_rate or samp_rate
        recording = recording_of(path, stream, rate, None, None, 0, False)
        with blaming(path):
            if recording.is_real:
                raise InputError("the empty room has no I and Q; record it as the person is")
        finder, packets = PacketFinder(rate, packet_rate), []
        for chunk in recording.chunks():
            packets += [packet for packet in finder.process(chunk) if np.isfinite(packet.echo)]
            if finder.settled_s > _LONGEST_S:
                break
        packets = [packet for packet in packets if packet.t < _LONGEST_S]
        if len(packets) < 0.5 * _SHORTEST_S * packet_rate or packets[-1].t < 0.9 * _SHORTEST_S:
            raise InputError(
                f"{path} holds too few packets, or too short a time, for an empty room; record "
                f"{_SHORTEST_S:g} s or more with the transmitter on"
            )
        return cls(np.array([p.t for p in packets]), np.array([p.echo for p in packets]))

    def subtracted_from(self, packet: Packet) -> Packet:
        if not np.isfinite(packet.echo):
            return packet
        echo = packet.echo - self.static
        if len(self.lines_hz):
            echo -= self._lines_at(packet.t, echo)
        return packet._replace(echo=echo)

    def _lines_at(self, t: float, echo: complex) -> complex:
        """By least squares over the recent packets, beside a constant."""
        waves = _waves(np.array([t]), self.lines_hz)[0]
        terms, kept = np.append(waves, 1.0), math.exp((self._last_s - t) / _FOLLOW_S)
        self._last_s, self._learned_s = t, kept * self._learned_s + min(t - self._last_s, 1.0)
        self._gram = kept * self._gram + np.outer(terms, terms)
        self._sums = kept * self._sums + np.outer(terms, (echo.real, echo.imag))
        ridge = _RIDGE * np.diag(np.append(np.ones(len(waves)), 0.0))
        weights = np.linalg.solve(self._gram + ridge, self._sums)[:-1]
        shares = self._most / np.maximum(_sizes(weights), self._most)
        return complex(*(waves * np.repeat(shares, 2)) @ weights)


def _lines_hz(times: Real, parts: Real) -> Real:
    """Strongest first. Uneven times show a line at its true frequency, and not at an alias."""
    n_fft = fft.next_fast_len(math.ceil(4 * _GRID_HZ * times[-1]), real=True)
    hz, cells = fft.rfftfreq(n_fft, 1 / _GRID_HZ), np.round(times * _GRID_HZ).astype(int)
    is_free, lines_hz = (hz >= _SLOWEST_HZ) & (hz <= _FASTEST_HZ), np.empty(0)
    while len(lines_hz) < _MOST_LINES:
        grid = np.zeros((n_fft, 2))
        np.add.at(grid, cells, _fit(times, parts, lines_hz)[1])
        sizes = np.linalg.norm(fft.rfft(grid, axis=0)[is_free], axis=1)
        if not sizes.max() > _OVER_FLOOR * np.median(sizes):
            break
        lines_hz = np.append(lines_hz, hz[is_free][sizes.argmax()])
        is_free &= np.abs(hz - lines_hz[-1]) > 2 / times[-1]
        for i in reversed(range(len(lines_hz))):  # Each pulls a little at the others.
            lines_hz[i] = _refined(times, parts, lines_hz, i, hz[1])
    return lines_hz


def _refined(times: Real, parts: Real, lines_hz: Real, index: int, within_hz: float) -> float:
    weights, left = _fit(times, parts, lines_hz)
    alone = left + _waves(times, lines_hz[[index]]) @ weights[2 * index : 2 * index + 2]

    def misfit(shift_hz: float) -> float:
        return float(np.sum(_fit(times, alone, lines_hz[[index]] + shift_hz)[1] ** 2))

    best = minimize_scalar(misfit, bounds=(-within_hz, within_hz), method="bounded")
    return float(lines_hz[index] + best.x)


def _fit(times: Real, parts: Real, lines_hz: Real) -> tuple[Real, Real]:
    """The waves' weights in I and Q, and what they and a slow drift leave."""
    drift = np.polynomial.legendre.legvander(2 * times / times[-1] - 1, _DRIFT_DEGREE)
    terms = np.hstack([_waves(times, lines_hz), drift])
    weights = np.linalg.lstsq(terms, parts, rcond=None)[0]
    return weights[: 2 * len(lines_hz)], parts - terms @ weights


def _waves(times: Real, lines_hz: Real) -> Real:
    """A cosine and a sine for each line."""
    return np.exp(2j * np.pi * np.outer(times, lines_hz)).view(float)


def _sizes(weights: Real) -> Real:
    return np.linalg.norm(weights.reshape(-1, 4), axis=1)

"""Subtracts an empty room's spectrum from a packet radar's samples (after Yavari 2015, 4.3)."""

import math
from pathlib import Path

import numpy as np
from scipy import fft
from scipy.optimize import minimize_scalar

from ..core.arrays import Complex, Real
from ..core.errors import InputError, blaming
from ..recordings.recording import FileName, open_files, recording_of
from ..recordings.stream import Hints
from .packet_finder import Packet, PacketFinder

_SHORTEST_S, _LONGEST_S = 20.0, 120.0
_GRID_HZ = 200.0
_SLOWEST_HZ, _FASTEST_HZ = 0.1, 25.0
_MOST_LINES = 16
_OVER_FLOOR = 5.0
_FOLLOW_S = 10.0


class EmptyRoom:
    """The lines in the spectrum of an empty room's packets, and their subtraction from others.

    The line at zero is the static echo, which in the raw samples is the comb at the packet rate.
    Any other has a phase that the recording cannot tell. So that is followed in the signal, and
    no more is taken away than the empty room had: a heart at the same rate survives.
    """

    def __init__(self, times: Real, echoes: Complex) -> None:
        self._static = complex(echoes.mean())
        self.lines_hz, self._sizes = _lines(times - times[0], echoes - self._static)
        self._phasors = np.zeros(len(self._sizes), complex)
        self._level, self._n_seen, self._last_s = 0j, 0, 0.0

    @classmethod
    def recorded_in(cls, name: FileName, samp_rate: float, packet_rate: float) -> "EmptyRoom":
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
                f"{path} holds {len(packets)} packets, too few for an empty room; record "
                f"{_SHORTEST_S:g} s or more with the transmitter on"
            )
        return cls(np.array([p.t for p in packets]), np.array([p.echo for p in packets]))

    def subtracted_from(self, packet: Packet) -> Packet:
        if not np.isfinite(packet.echo):
            return packet
        turns = np.exp(2j * np.pi * self.lines_hz * packet.t)
        echo = packet.echo - self._static - complex(np.sum(self._phasors * turns))
        self._n_seen += 1
        step = min(packet.t - self._last_s, 0.5) / _FOLLOW_S
        self._level += max(1 / self._n_seen, step) * (echo - self._level)
        step = max(1 / (self._n_seen + len(turns)), step)
        self._phasors += step * (echo - self._level) * turns.conj()
        self._phasors *= self._sizes / np.maximum(np.abs(self._phasors), self._sizes)
        self._last_s = packet.t
        return packet._replace(echo=echo)


def _lines(times: Real, echoes: Complex) -> tuple[Real, Real]:
    """Frequencies and sizes, strongest first. Uneven times show a line at its true frequency."""
    n_fft = fft.next_fast_len(math.ceil(4 * _GRID_HZ * times[-1]))
    hz, cells = fft.fftfreq(n_fft, 1 / _GRID_HZ), np.round(times * _GRID_HZ).astype(int)
    band = np.flatnonzero(np.abs(hz) <= _FASTEST_HZ)
    lines = []
    for _ in range(2 * _MOST_LINES):
        grid = np.zeros(n_fft, complex)
        np.add.at(grid, cells, echoes)
        sizes = np.abs(fft.fft(grid))[band]
        if len(lines) == _MOST_LINES or not sizes.max() > _OVER_FLOOR * np.median(sizes):
            break
        line_hz = _refined(times, echoes, hz[band[sizes.argmax()]], hz[1])
        turns = np.exp(2j * np.pi * line_hz * times)
        phasor = np.mean(echoes * turns.conj())
        echoes = echoes - phasor * turns
        if abs(line_hz) >= _SLOWEST_HZ:  # Anything slower is drift, which does not repeat.
            lines.append((line_hz, abs(phasor)))
    found_hz, found_sizes = np.reshape(lines, (-1, 2)).T
    return found_hz, found_sizes


def _refined(times: Real, echoes: Complex, near_hz: float, within_hz: float) -> float:
    def weakness(hz: float) -> float:
        return -float(abs(np.mean(echoes * np.exp(-2j * np.pi * hz * times))))

    bounds = near_hz - within_hz, near_hz + within_hz
    return float(minimize_scalar(weakness, bounds=bounds, method="bounded").x)

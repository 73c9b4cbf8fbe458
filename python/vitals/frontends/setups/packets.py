"""A radar whose transmitter sends packets at uneven times (Yavari 2015, chapter 4)."""

import math
from collections import deque

import numpy as np

from ...core.arrays import Complex, Real
from ...core.errors import InputError, check_range
from ...core.findings import Cause
from ...core.options import FileName
from ..cw import Downconverter
from .background_subtraction import BackgroundSubtractor
from .base import LOST, SetupStep, check_inputs, check_no_if
from .packet_finder import Packet, PacketFinder

# Packets a second: as stated, and as found. At 20, beats between them are missed.
_HEART_FROM, _HEART_LEAST = 40.0, 30.0
_BREATH_RATE, _MOST_RATE = 5.0, 250.0
_BREATH_GAP_S, _HEART_GAP_S = 1.5, 0.15  # The longest that may be bridged.
_LEAST_SAMPLES = 10  # From one packet to the next.
_JUDGED_S = 6.0
_LEAST_SHARE = 0.6
_ROUGH = 0.6  # The error of guessing a packet from its neighbours, over the signal's swing.
_OVER_NOISE = 3.0
_EVEN_S, _EVEN = 0.004, 0.06  # Jitter, and its share of the time between packets.
_HUM = 0.3  # Of the swing.
_ALIASING_RATE = 4.5  # With fewer packets, the fastest heart can alias to a breathing rate.

_TRACK_S, _LEAST_STEPS = 15.0, 6
_STEPS_S = 0.5, 0.1  # They show the breathing, and the heart.
_RADIAL = 2.0  # The change of the echo's size, over that of its phase.
_OPEN_AT, _CLOSE_AT = 0.55, 0.75  # The share of the phase's change that the size does not explain.
_BREATH_RAD, _ERRORS = 0.03, 2.0  # RMS. At 2.4 GHz a breath has 0.17, and a heartbeat 0.01.


class Track:
    """The recent packets in the I/Q plane, where a chest draws an arc.

    Zero is the silence between packets, so a change of the transmitter's power moves an echo
    only toward or away from zero.
    """

    def __init__(self) -> None:
        self._packets: deque[Packet] = deque()
        self._is_doubted = False

    def add(self, packet: Packet) -> None:
        self._packets.append(packet)
        while self._packets[0].t < packet.t - _TRACK_S:
            self._packets.popleft()

    def may_be_power(self, has_heart: bool) -> bool:
        most = _OPEN_AT if self._is_doubted else _CLOSE_AT
        steps_s = _STEPS_S[: 1 + has_heart]
        self._is_doubted = any(self._unexplained(step_s) > most for step_s in steps_s)
        return self._is_doubted

    def may_be_heart(self) -> bool:
        """A heartbeat is too small to bend the track."""
        points, _, noise = self._points(0.0)
        if len(points) <= _LEAST_STEPS or np.diff(points).std() < _OVER_NOISE * noise:
            return False
        track = (points - points.mean()) * np.exp(-0.5j * np.angle(np.sum(np.diff(points) ** 2)))
        track /= track.real.std()
        terms, across = np.diff([track.real, track.real**2 / 2]).T, np.diff(track.imag)
        weights = np.linalg.lstsq(terms, across, rcond=None)[0]
        variance = np.var(across - terms @ weights, ddof=2) * np.linalg.pinv(terms.T @ terms)[1, 1]
        return bool(abs(weights[1]) - _ERRORS * np.sqrt(variance) < _BREATH_RAD)

    def _unexplained(self, step_s: float) -> float:
        """0 unless mainly the size changes. If a chest does that, the phase keeps step with it."""
        points, n, noise = self._points(step_s)
        if len(points) <= n * _LEAST_STEPS:
            return 0.0
        size = np.abs(points)
        across = np.angle(points[n:] * points[:-n].conj()) * size.mean()
        if np.std(size[n:] - size[:-n]) <= max(_RADIAL * across.std(), _OVER_NOISE * noise):
            return 0.0
        size -= size.mean()
        # Chest and belly draw a loop, whose width goes with their speed.
        terms = np.column_stack([size, size**2, np.gradient(size), np.arange(len(size))])
        terms = terms[n:] - terms[:-n]
        left = across - terms @ np.linalg.lstsq(terms, across, rcond=None)[0]
        return float(left.var(ddof=n * terms.shape[1]) / max(across.var(ddof=n), 1e-100))

    def _points(self, step_s: float) -> tuple[Complex, int, float]:
        """Running means over about so long, the number of packets in each, and their noise."""
        t, echoes, noise, *_ = (np.array(column) for column in zip(*self._packets, strict=True))
        n = max(1, int(step_s * (len(t) - 1) / max(t[-1] - t[0], _STEPS_S[0])))
        sums = np.append(0, np.cumsum(echoes))
        return (sums[n:] - sums[:-n]) / n, n, float(noise.mean() / np.sqrt(n))


class PacketReceiver(SetupStep):
    """One homodyne I/Q receiver in; one channel out, by cubics through the packets' echoes.

    The channel's rate tells the later steps what it can hold, so it follows from packet_rate.
    empty_room names a recording whose spectrum is subtracted.
    """

    def __init__(
        self,
        samp_rate: float,
        if_freq: float,
        out_rate: float,
        n_inputs: int,
        *,
        packet_rate: float,
        empty_room: FileName | None = None,
    ) -> None:
        check_inputs(n_inputs, 1, "one receiver")
        check_no_if(if_freq)
        check_range("the sample rate", samp_rate, 30, 1e8)
        check_range("the packets a second", packet_rate, 3, samp_rate / _LEAST_SAMPLES)
        has_heart = packet_rate >= _HEART_FROM
        most = min(packet_rate, _MOST_RATE) if has_heart else _BREATH_RATE
        if out_rate and not _BREATH_RATE <= out_rate <= most:
            raise InputError(
                f"{packet_rate:g} packets a second cannot fill an output rate of {out_rate:g}; "
                f"set it to {most:g}"
            )
        super().__init__(samp_rate, out_rate or most, 1, 1)
        self._finder = PacketFinder(samp_rate, packet_rate)
        # All that the packets hold is kept at first, so that a filter can keep it from aliasing.
        self._grid_rate = max(_BREATH_RATE, min(packet_rate, _MOST_RATE))
        self._slower = Downconverter(self._grid_rate, 0.0, self.out_rate, 1)
        self._gap_s, self._least_rate = _BREATH_GAP_S, _LEAST_SHARE * packet_rate
        if self.out_rate > _BREATH_RATE:
            self._gap_s, self._least_rate = _HEART_GAP_S, max(self._least_rate, _HEART_LEAST)
        self._room = None
        if empty_room:
            self._room = BackgroundSubtractor.recorded_in(empty_room, samp_rate, packet_rate)
        self._run: deque[Packet] = deque(maxlen=round(_JUDGED_S * min(packet_rate, _MOST_RATE)))
        self._track, self._may_alias = Track(), packet_rate < _ALIASING_RATE
        self._doubt: str | None = None
        self._judged_s, self._n_given = -math.inf, 0

    def process(self, samples: Complex) -> Complex:
        pieces = [np.empty(0, complex)]
        for packet in self._finder.process(samples[:, 0]):
            pieces += self._take(self._room.subtracted_from(packet) if self._room else packet)
        now_s = self._finder.settled_s
        if now_s > (self._run[-1].t if self._run else 0.0) + self._gap_s:
            pieces.append(self._break_off(now_s - self._gap_s, Cause.NO_PACKETS.reason))
        return self._slower.process(np.concatenate(pieces).astype(np.complex64)[:, None])

    def _take(self, packet: Packet) -> list[Complex]:
        run, pieces = self._run, []
        if packet.t > (run[-1].t if run else 0.0) + self._gap_s:
            pieces.append(self._break_off(packet.t, Cause.NO_PACKETS.reason))
        if not np.isfinite(packet.echo):
            return [
                *pieces,
                self._break_off(packet.t + 1 / self._grid_rate, Cause.LOST_OR_CLIPPED.reason),
            ]
        if run and packet.t <= run[-1].t:
            return pieces
        run.append(packet)
        self._track.add(
            packet._replace(echo=packet.echo + (self._room.static if self._room else 0))
        )
        if len(run) == 1:  # Only the very start is filled, with the first packet.
            if self._reason:
                return [*pieces, self._withheld(packet.t, Cause.NO_PACKETS.reason)]
            return [*pieces, np.full(len(self._due(packet.t)), packet.echo)]
        if len(run) < 3:
            return pieces
        if packet.t >= self._judged_s + 0.25:
            self._judged_s, self._doubt = packet.t, self._judged()
        if self._doubt:
            return [*pieces, self._withheld(run[-2].t, self._doubt)]
        if len(times := self._due(run[-2].t)):
            self._tell_from(self._n_given, None)
        return [*pieces, _between([run[i] for i in range(-min(4, len(run)), 0)], times)]

    def _judged(self) -> str | None:
        """Motion that is too fast for the packets would alias, and pass for a slower one."""
        if self._room and self._room.is_learning:
            return Cause.MATCHING_LINES.reason
        if len(self._run) < 10:
            return None
        t, echoes, noise, strays, stray_noise = (
            np.array(column) for column in zip(*self._run, strict=True)
        )
        if len(t) - 1 < self._least_rate * (t[-1] - t[0]):
            return Cause.FEW_PACKETS.reason
        # Evenly spaced packets alias hum to a steady rate; uneven ones turn it into noise.
        is_even = np.median(np.abs(np.diff(t, 2))) < min(_EVEN_S, _EVEN * np.median(np.diff(t)))
        if is_even and strays.std() > max(_HUM * echoes.std(), 2 * stray_noise.mean()):
            return Cause.HUM.reason
        shares = (t[1:-1] - t[:-2]) / (t[2:] - t[:-2])
        errors = echoes[1:-1] - echoes[:-2] - shares * (echoes[2:] - echoes[:-2])
        error = np.sqrt(np.mean(np.abs(errors) ** 2))
        if error > max(_ROUGH * echoes.std(), _OVER_NOISE * noise.mean()):
            return Cause.SPARSE_PACKETS.reason
        if self._track.may_be_power(self.out_rate > _BREATH_RATE):
            return Cause.POWER_CYCLE.reason
        if is_even and self._may_alias and self._track.may_be_heart():
            return Cause.ALIASED_HEART.reason
        return None

    def _break_off(self, until_s: float, reason: str) -> Complex:
        self._run.clear()
        self._tell_from(self._n_given, reason)
        return self._withheld(until_s, reason)

    def _withheld(self, until_s: float, reason: str) -> Complex:
        first = self._n_given
        if n := len(self._due(until_s)):
            self._tell_from(first, reason)
        return np.full(n, LOST)

    def _due(self, until_s: float) -> Real:
        """The times of the outputs before this one, which then count as given."""
        first, self._n_given = (
            self._n_given,
            max(self._n_given, math.ceil(until_s * self._grid_rate)),
        )
        return np.arange(first, self._n_given) / self._grid_rate

    def _tell_from(self, index: int, reason: str | None) -> None:
        self._tell(int(index * self.out_rate / self._grid_rate), reason)


def _between(packets: list[Packet], times: Real) -> Complex:
    """A cubic from the last packet but two to the next, with slopes from their neighbours."""
    t, echoes = np.array([p.t for p in packets]), np.array([p.echo for p in packets])
    span = t[-2] - t[-3]
    first, second = span * np.gradient(echoes, t)[-3:-1]
    x, rise = (times - t[-3]) / span, echoes[-2] - echoes[-3]
    bend = (1 - x) * (first - rise) - x * (second - rise)
    return np.asarray(echoes[-3] + x * rise + x * (1 - x) * bend)

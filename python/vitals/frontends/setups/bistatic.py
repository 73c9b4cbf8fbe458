"""Receiver nodes whose reference is the direct path (Boric-Lubecke et al. 2008, [0090-0099])."""

from collections.abc import Callable

import numpy as np

from ...core.arrays import Complex
from ...core.choices import MAX_ANTENNAS
from ...core.errors import InputError
from ...core.findings import Cause
from ...dsp.windows import block_means
from ..cw import Downconverter
from .base import LOST, SetupStep, settled_rate
from .motion_compensation import STEP_S, moves

_WINDOW_S = 8.0
_LEAST_STEPS = 7
_OPEN_AT_RAD, _CLOSE_AT_RAD = 0.28, 0.12  # RMS. A breath of 5 mm gives 0.4 at 5.8 GHz.
_ROUND = 0.5  # The flatness of a line is 1, and that of a whole circle 0.

TRANSMITTERS = ("fixed", "handheld")

_COHERENT = 0.5  # With less, the two antennas do not hear one transmitter.
_AVERAGED = 40  # With fewer samples in an output, a noise-like signal fades out now and then.
_LEAST_RATE = 100.0


class ShakeGate:
    """Withholds what a hand-held transmitter's shake leaves in a bistatic node's channel.

    A shake to the side turns the room's echo against the direct path, and is not measured.

    It turns a strong echo a little, which draws a straight track. A chest turns its echo far
    enough for the track to bend.
    """

    def __init__(self, rate: float, tell: Callable[[int, str | None], None]) -> None:
        self._rate, self._tell = rate, tell
        self._hop = round(STEP_S * rate)
        self._recent: list[Complex] = []
        self._n_done, self._is_open = 0, True

    def process(self, channels: Complex) -> Complex:
        output, done = channels.copy(), 0
        while done < len(channels):
            piece = channels[done : done + self._hop - self._n_done % self._hop]
            if not self._is_open:
                output[done : done + len(piece)] = LOST
            self._recent.append(piece)
            done, self._n_done = done + len(piece), self._n_done + len(piece)
            if not self._n_done % self._hop:
                self._judge()
        return output

    def _judge(self) -> None:
        window = np.concatenate(self._recent)[-round(_WINDOW_S * self._rate) :]
        window = window[np.flatnonzero(~np.isfinite(window).all(axis=1)).max(initial=-1) + 1 :]
        self._recent = [window]
        if len(window) > _LEAST_STEPS * self._hop:
            moving = [channel for channel in window.T if moves(channel, self._rate)]
            self._is_open = not moving or any(map(self._bends, moving))
            self._tell(self._n_done, None if self._is_open else Cause.ONLY_SHAKE.reason)

    def _bends(self, channel: Complex) -> bool:
        steps = np.diff(points := block_means(channel.astype(complex), max(1, self._hop // 2)))
        flatness = np.mean(steps**2) / np.mean(np.abs(steps) ** 2)
        if abs(flatness) < _ROUND:
            return True
        # A heartbeat alone also leaves the line, but not along a parabola.
        track = (points - points.mean()) * np.exp(-0.5j * np.angle(flatness))
        track /= track.real.std()
        terms = np.diff([track.real, track.real**2 / 2]).T
        bend_rad = np.linalg.lstsq(terms, np.diff(track.imag), rcond=None)[0][1]
        return bool(abs(bend_rad) > (_CLOSE_AT_RAD if self._is_open else _OPEN_AT_RAD))


class BistaticReceiver(SetupStep):
    """The inputs are pairs on one oscillator: an antenna, and one that faces the transmitter.

    A node's channel is the gain from the second to the first. What both hear drops out: the
    oscillators' offset and noise, the modulation ([0084]), and the transmitter's shake. So the
    IF does not matter.
    """

    def __init__(
        self,
        samp_rate: float,
        if_freq: float,
        out_rate: float,
        n_inputs: int,
        *,
        transmitter: str = "fixed",
    ) -> None:
        if transmitter not in TRANSMITTERS:
            raise InputError(
                f"the transmitter must be one of {', '.join(TRANSMITTERS)}, got '{transmitter}'"
            )
        if n_inputs % 2 or not 2 <= n_inputs <= 2 * MAX_ANTENNAS:
            raise InputError(
                f"bistatic nodes take 1 to {MAX_ANTENNAS} pairs of an antenna and its reference, "
                f"and the number of channels is {n_inputs}; record both for each node, as "
                "SigMF or as the columns of a complex array"
            )
        rate = settled_rate(out_rate, samp_rate)
        rate = out_rate or min(rate, max(_LEAST_RATE, samp_rate / _AVERAGED))
        super().__init__(samp_rate, rate, n_inputs, n_inputs // 2)
        self._averager = Downconverter(samp_rate, 0.0, self.out_rate, n_inputs)
        self._scale = 0.0
        self._gate = ShakeGate(self.out_rate, self._tell) if transmitter == "handheld" else None

    def process(self, samples: Complex) -> Complex:
        gains = self._gains(samples)
        return self._gate.process(gains) if self._gate else gains

    def _gains(self, samples: Complex) -> Complex:
        if not self._scale:  # The products must fit in single precision.
            sizes = np.abs(samples[np.isfinite(samples) & (samples != 0)])
            self._scale = 1 / float(sizes[0]) if len(sizes) else 0.0
        with np.errstate(all="ignore"):
            scaled = samples.astype(complex) * self._scale
            powers = np.ascontiguousarray(scaled.real**2 + scaled.imag**2).view(complex)
            products = np.hstack([scaled[:, ::2] * scaled[:, 1::2].conj(), powers])
            means = self._averager.process(products.astype(np.complex64)).astype(complex)
            cross, powers = np.hsplit(means, 2)
            # Total least squares. Dividing by the reference's power, which holds its noise,
            # would let a change of the transmitter's power through as movement.
            excess, shared = (powers.real - powers.imag) / 2, np.abs(cross) ** 2
            gains = cross / (np.sqrt(excess**2 + shared) - excess)
            is_heard = (shared > _COHERENT * powers.real * powers.imag) & (powers.imag > 0)
        return np.where(is_heard, gains, LOST).astype(np.complex64)

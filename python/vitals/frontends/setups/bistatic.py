"""Receiver nodes whose reference is the direct path (Boric-Lubecke et al. 2008, [0090-0099])."""

from collections.abc import Callable

import numpy as np
from scipy.signal import firwin

from ...core.arrays import Complex
from ...core.choices import MAX_ANTENNAS
from ...core.errors import InputError, check_range
from ...core.findings import Cause
from ..cw import Downconverter
from .base import LOST, SetupStep, settled_rate
from .motion_compensation import STEP_S, moves, swing

_WINDOW_S = 8.0
_LEAST_STEPS = 7
_TREMOR_HZ, _TREMOR_FILTER_S = (7.5, 12.5), 0.3
# The tremor's size over the swing. A hand alone has about 0.02, and a chest alone 0.004.
_OPEN_AT_TREMOR, _CLOSE_AT_TREMOR = 0.010, 0.013

TRANSMITTERS = ("fixed", "handheld")

_COHERENT = 0.5  # With less, the two antennas do not hear one transmitter.
_AVERAGED = 40  # With fewer samples in an output, a noise-like signal fades out now and then.
_LEAST_RATE = 100.0


class ShakeGate:
    """Withholds what a hand-held transmitter's shake leaves in a bistatic node's channel.

    A shake to the side turns the room's echo against the direct path, and is not measured.

    A hand has a physiological tremor, and a chest hardly any. So the tremor's share of the
    movement shows how much of it is shake.
    """

    def __init__(self, rate: float, tell: Callable[[int, str | None], None]) -> None:
        self._rate, self._tell = rate, tell
        self._hop = round(STEP_S * rate)
        self._recent: list[Complex] = []
        self._n_done, self._is_open = 0, True
        band = firwin(round(_TREMOR_FILTER_S * rate) | 1, _TREMOR_HZ, pass_zero=False, fs=rate)
        # Differencing takes breathing down further than the filter alone can.
        gain = (2 * np.sin(np.pi * np.mean(_TREMOR_HZ) / rate)) ** 2
        self._to_tremor = np.convolve(band - band.mean(), [1, -2, 1]) / gain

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
            self._is_open = not moving or not all(map(self._trembles, moving))
            self._tell(self._n_done, None if self._is_open else Cause.ONLY_SHAKE.reason)

    def _trembles(self, channel: Complex) -> bool:
        """A median passes over the heartbeats."""
        tremor = np.median(np.abs(np.convolve(channel, self._to_tremor, "valid")))
        most = _CLOSE_AT_TREMOR if self._is_open else _OPEN_AT_TREMOR
        return bool(tremor > most * swing(channel, self._rate))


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
        self._scale, self._gate, self._slower = 0.0, None, None
        if transmitter == "handheld":  # The gate must see the tremor, even if the output cannot.
            check_range("the sample rate", samp_rate, 3 * _TREMOR_HZ[1], 1e10)
            if rate < 3 * _TREMOR_HZ[1]:
                rate = min(samp_rate, _LEAST_RATE)
                self._slower = Downconverter(rate, 0.0, self.out_rate, self.n_outputs)
            share = self.out_rate / rate
            self._gate = ShakeGate(rate, lambda at, reason: self._tell(int(share * at), reason))
        self._averager = Downconverter(samp_rate, 0.0, rate, n_inputs)

    def process(self, samples: Complex) -> Complex:
        gains = self._gains(samples)
        gains = self._gate.process(gains) if self._gate else gains
        return self._slower.process(gains) if self._slower else gains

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

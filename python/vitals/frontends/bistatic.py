"""Receiver nodes whose reference is the direct path (Boric-Lubecke et al. 2008, [0090-0099])."""

import numpy as np

from ..core.arrays import Complex
from ..core.choices import MAX_ANTENNAS
from ..core.errors import InputError
from .cw import Downconverter
from .setup_stage import LOST, SetupStage, settled_rate
from .shake_gate import ShakeGate

TRANSMITTERS = ("fixed", "handheld")

_COHERENT = 0.5  # With less, the two antennas do not hear one transmitter.
_AVERAGED = 40  # With fewer samples in an output, a noise-like signal fades out now and then.
_LEAST_RATE = 100.0


class BistaticReceiver(SetupStage):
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

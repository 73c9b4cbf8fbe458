"""Separates transmitters by their tones (Boric-Lubecke et al. 2008, [0080-0083])."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Complex
from ...core.choices import MAX_ANTENNAS
from ...core.errors import InputError, check_range
from ..cw import Downconverter
from .base import SetupStep, settled_rate

_RATE_PER_SPACING = 1.25  # A neighbour then lies in the down-converter's stop band.


class TransmitterSplitter(SetupStep):
    """Gives all the receivers' channels of the first tone, then those of the next.

    The tones count from if_freq. Each starts at a phase of its own, so the channels are no line.
    """

    def __init__(
        self,
        samp_rate: float,
        if_freq: float,
        out_rate: float,
        n_inputs: int,
        *,
        tones_hz: Sequence[float],
    ) -> None:
        check_range("the number of tones", len(tones_hz), 2, MAX_ANTENNAS)
        n_outputs = n_inputs * len(tones_hz)
        check_range("the number of tones times that of receivers", n_outputs, 2, MAX_ANTENNAS)
        tones = [if_freq + tone for tone in tones_hz]
        usual = min(settled_rate(out_rate, samp_rate, tone) for tone in tones)
        spacing_hz = np.diff([*sorted(tones), min(tones) + samp_rate]).min()
        out_rate = out_rate or min(usual, max(5.0, _RATE_PER_SPACING * spacing_hz))
        if out_rate > _RATE_PER_SPACING * spacing_hz:
            raise InputError(
                f"two tones are {spacing_hz:g} Hz apart, and channels of {out_rate:g} samples a "
                f"second need {out_rate / _RATE_PER_SPACING:g} Hz; move the tones apart"
            )
        super().__init__(samp_rate, out_rate, n_inputs, n_outputs)
        self._tuners = [Downconverter(samp_rate, tone, out_rate, n_inputs) for tone in tones]

    def process(self, samples: Complex) -> Complex:
        return np.hstack([tuner.process(samples) for tuner in self._tuners])

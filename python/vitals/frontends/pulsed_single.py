"""A pulsed radar with one mixer, as published (Yavari 2015, figure 5.1)."""

import numpy as np

from ..core.arrays import Complex, Samples
from ..core.errors import check_range
from .pulsed import PulsedReceiver
from .setup_stage import SetupStage
from .single_channel import SingleChannelReceiver


class PulsedSingleReceiver(SetupStage):
    """One real channel in; one channel out, withheld near a null point.

    A real echo times a real gate has sidebands that mirror each other. The "I" and "Q" of the
    low IF are therefore one signal in two sizes, and it is read like any single mixer's.
    """

    is_real = True

    def __init__(
        self, samp_rate: float, if_freq: float, out_rate: float, n_inputs: int, *, pulse_rate: float
    ) -> None:
        check_range("the pulses a second for one mixer", pulse_rate, 100, 1e8)
        self._pulses = PulsedReceiver(samp_rate, if_freq, out_rate, n_inputs, pulse_rate=pulse_rate)
        rate = self._pulses.out_rate
        self._single = SingleChannelReceiver(rate, 0.0, rate, 1)
        super().__init__(samp_rate, rate, 1, 1)
        self._n_given = 0

    def process(self, samples: Samples) -> Complex:
        channel = self._single.process(np.real(self._pulses.process(samples)))
        self._n_given += len(channel)
        due = []
        for breaks in self._single.breaks, self._pulses.breaks:
            while breaks and breaks[0][0] < self._n_given:
                due.append(breaks.popleft())
        self.breaks += sorted(due, key=lambda pair: pair[0])
        return channel

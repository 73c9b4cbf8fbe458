"""A radar whose transmitter is gated, read at the pulses' rate (Yavari 2015, chapter 5)."""

import math

import numpy as np
from scipy.signal import lfilter

from ...core.arrays import Complex, Samples
from ...core.errors import InputError, check_range
from ...core.findings import Cause
from ..cw import Downconverter
from ..modules.receivers import SingleChannelReceiver
from .base import LOST, SetupStep, check_inputs, check_no_if
from .clipping import ClippingDetector

_MOST_RATE = 250.0
_FOLLOW_S = 0.3
_COHERENT = 0.8


class PulsedReceiver(SetupStep):
    """One homodyne I/Q receiver in; one channel out, free of its offset and flicker noise.

    The gate puts the echo at plus and minus the pulse rate, turned in opposite senses by the
    pulses' timing. The two together give that timing, so the gate needs no common clock with the
    converter. The gate is real: it gives a single mixer no Q, and so moves no null point.
    """

    def __init__(
        self,
        samp_rate: float,
        if_freq: float,
        out_rate: float,
        n_inputs: int,
        *,
        pulse_rate: float,
    ) -> None:
        check_inputs(n_inputs, 1, "one receiver")
        check_no_if(if_freq)
        check_range("the sample rate", samp_rate, 60, 1e8)
        check_range("the pulses a second", pulse_rate, 20, samp_rate / 3)
        if out_rate and not 5 <= out_rate <= min(pulse_rate, 10_000):
            raise InputError(
                f"the output rate must be from 5 to that of the pulses, got {out_rate:g}; set it "
                f"to {min(pulse_rate, _MOST_RATE):g}"
            )
        super().__init__(samp_rate, out_rate or min(pulse_rate, _MOST_RATE), 1, 1)
        self._tuners = [
            Downconverter(samp_rate, sign * pulse_rate, self.out_rate, 1) for sign in (1, -1)
        ]
        self._clipping = ClippingDetector(2)
        self._pole = math.exp(-1 / (_FOLLOW_S * self.out_rate))
        self._state = np.zeros((1, 2), complex)
        self._twice_rad, self._n_given = 0.0, 0

    def process(self, samples: Samples) -> Complex:
        whole = self._clipping.unclipped(samples)
        upper, lower = (tuner.process(whole)[:, 0].astype(complex) for tuner in self._tuners)
        if not len(upper):
            return np.empty((0, 1), np.complex64)
        is_lost = ~(np.isfinite(upper) & np.isfinite(lower))
        upper[is_lost] = lower[is_lost] = 0
        products = np.column_stack([upper * lower.conj(), (abs(upper) ** 2 + abs(lower) ** 2) / 2])
        means, self._state = lfilter([1], [1, -self._pole], products, axis=0, zi=self._state)
        twice_rad = np.unwrap(np.append(self._twice_rad, np.angle(means[:, 0])))[1:]
        self._twice_rad = twice_rad[-1] % (4 * np.pi)
        back = np.exp(-0.5j * twice_rad)
        is_heard = np.abs(means[:, 0]) > _COHERENT * means[:, 1].real
        for i in [0, *np.flatnonzero(np.diff(is_heard) | np.diff(is_lost)) + 1]:
            reason = (
                Cause.LOST_OR_CLIPPED.reason
                if is_lost[i]
                else None
                if is_heard[i]
                else Cause.NO_PULSES.reason
            )
            self._tell(self._n_given + int(i), reason)
        self._n_given += len(upper)
        echo = np.where(is_heard & ~is_lost, upper * back + lower * back.conj(), LOST)
        return echo.astype(np.complex64)[:, None]


class PulsedSingleReceiver(SetupStep):
    """A pulsed radar with one mixer, as published (Yavari 2015, figure 5.1).

    One real channel in; one channel out.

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

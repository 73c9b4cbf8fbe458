"""Cancels leakage before the converter, with a second transmitter (Khunti 2013, 2.4 and 3.1.1).

Every new weight reopens the transmit buffer, which shifts the tone's phase by an unknown amount.
So the second transmitter also sends two pilots, one and two steps above the tone. The shift is a
delay, so their phases extrapolate to the tone, and give the second path as it is in that very
buffer. Each step then corrects the weight by the residue over that path.
"""

import math
from fractions import Fraction

import numpy as np

from .._native import kernel
from ..core.arrays import Complex
from ..dsp.tone import tone
from .levels import is_clipped, listen, peak_dbfs, set_headroom
from .radio import Radio, RadioError

AMPLITUDE = 0.5  # Of the tone, in full scales.

_PILOT = 0.2  # Of the tone.
_PILOT_STEP = 1 / 500  # Of the sample rate.
_LARGEST_WEIGHT = 1.5  # With the pilots, that fills the converter.
_MOST_EXTRA_DB = 10.0  # The second transmitter's gain over the first's.
_BACK_OFF_DB = 20.0
_SETTLED = 0.003
_N_STEPS = 5
_BREATH_S = 3.0


def cycle_of(turns: Fraction, n_samples: int, weight: complex | None) -> Complex:
    """What the transmitters send."""
    return AMPLITUDE * np.outer(tone(turns, n_samples), [1] if weight is None else [1, weight])


class LeakageLoop:
    def __init__(self, radio: Radio, turns: Fraction, n_samples: int, samp_rate: float) -> None:
        self._radio, self._n_samples, self._samp_rate = radio, n_samples, samp_rate
        step = Fraction(max(1, round(_PILOT_STEP * n_samples)), n_samples)
        self._turns = [turns + k * (step if turns > 0 else -step) for k in range(3)]
        self.weight = 0j
        self.extra_db = 0.0
        self.depth_db = 0.0  # The leakage over all that is left, which includes the echo.
        self.peak_dbfs = 0.0  # Of what is left, at the receive gain that the loop chose.
        self._path = 0j

    def converge(self, tx_gain_db: float) -> None:
        """Find the weight, and leave both transmitters at their gains."""
        lowest_db = self._radio.gain("tx", 0).low
        gain_db = tx_gain_db
        # Leakage that clips even the lowest receive gain is first measured at less power.
        while self._clips_at(gain_db):
            if gain_db <= lowest_db:
                raise RadioError("the receiver clips at every gain; look for a strong transmitter")
            gain_db = max(lowest_db, gain_db - _BACK_OFF_DB)

        needed = abs(self._correction())
        if not 0.1 < needed < 0.8 * _LARGEST_WEIGHT:
            most_db = min(_MOST_EXTRA_DB, self._radio.gain("tx", 1).high - tx_gain_db)
            self.extra_db = min(round(20 * math.log10(needed + 1e-9)), most_db)
            self._clips_at(gain_db)
        self._settle()
        if gain_db != tx_gain_db:
            self._set_gains(tx_gain_db)
            self._settle()
        self._assess()

    def _assess(self) -> None:
        """The weight has cancelled the echo of one moment too, so listen for a whole breath."""
        self._radio.transmit(cycle_of(self._turns[0], self._n_samples, self.weight))
        ddc = kernel.ddc(self._samp_rate, float(self._turns[0] * self._samp_rate), 100)
        samples = listen(self._radio, _BREATH_S)[:, :1]
        left = np.mean(np.abs(ddc.process(samples[:, 0])) ** 2) + 1e-30
        self.depth_db = 10 * math.log10(abs(self.weight * self._path) ** 2 / left + 1e-30)
        self.peak_dbfs = float(peak_dbfs(samples)[0])

    def _clips_at(self, gain_db: float) -> bool:
        self._set_gains(gain_db)
        self._send()
        set_headroom(self._radio, 1)
        return is_clipped(listen(self._radio)[:, :1])

    def _set_gains(self, gain_db: float) -> None:
        first, second = (self._radio.gain("tx", channel) for channel in range(2))
        first.set(gain_db, 1.0)
        second.set(max(second.low, gain_db + self.extra_db), 1.0)

    def _settle(self) -> None:
        for _ in range(_N_STEPS):
            correction = self._correction()
            self.weight += correction
            if abs(self.weight) > _LARGEST_WEIGHT:
                raise RadioError(
                    f"the second transmitter is {20 * math.log10(abs(self.weight)):.0f} dB too "
                    "weak at the receiver to cancel the leakage; couple TX2 into RX1, with less "
                    "attenuation"
                )
            if abs(correction) < _SETTLED * abs(self.weight):
                return

    def _send(self) -> None:
        cycle = cycle_of(self._turns[0], self._n_samples, self.weight)
        for turns in self._turns[1:]:
            cycle[:, 1] += AMPLITUDE * _PILOT * tone(turns, self._n_samples)
        self._radio.transmit(cycle)

    def _correction(self) -> complex:
        self._send()
        samples = listen(self._radio)[:, 0]
        # A taper keeps each line, and the receiver's DC offset, out of the others' fits.
        samples = samples * 2 * np.hanning(len(samples))
        residue, near, far = (self._fit(samples, turns) for turns in self._turns)
        self._path = near * np.exp(1j * np.angle(near * np.conj(far))) / _PILOT
        return complex(-residue / (self._path or 1e-30))

    def _fit(self, samples: Complex, turns: Fraction) -> complex:
        canceller = kernel.clutter_canceller(self._samp_rate, converge_s=3600)
        canceller.process(samples, tone(turns, len(samples)))
        return canceller.weight()

"""Finds the tone of a signal generator, which has its own oscillator."""

import numpy as np

from ..core.arrays import Complex
from ..dsp.windows import hann, vertex
from .radio import RadioError

_CLEAR_DB = 30.0
_LOCKED_HZ = 0.3  # A breathing echo pulls the measurement by less.


def outside_if(samples: Complex, samp_rate: float, if_freq: float, has_reference: bool) -> float:
    """Where to look for the tone, which should be at if_freq."""
    power = np.abs(np.fft.fft(samples * hann(len(samples)))) ** 2 + 1e-30
    hz = np.fft.fftfreq(len(samples), 1 / samp_rate)
    near = np.flatnonzero(np.abs(hz - if_freq) < 0.8 * abs(if_freq))
    peak = near[np.argmax(power[near])]
    if power[peak] < 10 ** (_CLEAR_DB / 10) * np.median(power[near]):
        raise RadioError("no outside tone is heard; set the generator to the carrier plus the IF")
    found_hz = float(hz[peak] + hz[1] * (vertex(np.log(power), peak) - peak))
    if abs(found_hz - if_freq) <= _LOCKED_HZ:
        return if_freq
    if not has_reference:
        raise RadioError(
            f"the outside tone is {found_hz - if_freq:+.1f} Hz off, so its phase says nothing "
            "about movement; give the generator and the radio one clock, or use --rx2 reference"
        )
    return found_hz

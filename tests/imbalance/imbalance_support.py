"""What a receiver with unequal I and Q gives, straight from the definition."""

import numpy as np
from gnuradio import vitals

RATE, CARRIER = 100, 2.4e9
RAD_PER_M = 4 * np.pi * CARRIER / 299_792_458


def received(x, gain, phase_deg, snr_db=30, seed=0):
    """The echo at the phases x, with a DC offset, and noise that is added last."""
    signal = np.cos(x) + 1j * gain * np.sin(x + np.radians(phase_deg))
    noise = np.random.default_rng(seed).standard_normal(2 * len(x)).view(complex)
    return signal + 3 - 2j + noise * np.sqrt((1 + gain**2) / 4) * 10 ** (-snr_db / 20)


def swing(share, start_rad=0.0, duration_s=60):
    """A target that moves to and fro over this share of a turn."""
    return start_rad + np.pi * share * np.sin(2 * np.pi * 0.2 * np.arange(duration_s * RATE) / RATE)


def displacement_error(samples, x):
    """The size of the demodulated movement over the true one, less one."""
    samples = samples.astype(np.complex64)
    demod = vitals.kernel.arctan_demod(RATE, 0.0)
    demod.process(samples)
    return abs(np.polyfit(x, demod.replay(samples), 1)[0]) - 1

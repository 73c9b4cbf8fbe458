"""Finds how each mover reaches an array's antennas, without knowing the array."""

import numpy as np
from scipy import fft
from scipy.signal.windows import tukey

from ..core.arrays import Complex
from ..core.choices import SEPARATIONS
from ..core.errors import InputError
from ..dsp.fourth_order import acma, ica
from ..dsp.joint_separation import as_real, joint_signatures

_HEART_HZ = 0.75, 2.0  # Here a heartbeat is nearly a sinusoid of constant size.


def check_separation(separation: str) -> None:
    if separation not in SEPARATIONS:
        raise InputError(
            f"the separation must be one of {', '.join(SEPARATIONS)}, got '{separation}'"
        )


def signatures_of(window: Complex, samp_rate: float, count: int, separation: str) -> Complex:
    """[channels, count], each of unit length. window [n, channels] has noise of unit power."""
    if separation == "joint":
        found = joint_signatures(window, samp_rate, count)
    else:
        # A small movement is a real signal, so I and Q are two views of it.
        analytic = _heart_band(window, samp_rate)
        mixture = analytic if separation == "acma" else analytic.real
        sources = (ica if separation == "ica" else acma)(mixture, count)
        found = _as_complex(np.linalg.lstsq(sources, mixture, rcond=None)[0])
    return found / (np.linalg.norm(found, axis=0) + 1e-300)


def _heart_band(window: Complex, samp_rate: float) -> Complex:
    """The analytic signal of each I and each Q."""
    steps = as_real(np.diff(window, axis=0))
    spectra = fft.fft(steps * tukey(len(steps), 0.1)[:, None], axis=0)
    hz = fft.fftfreq(len(steps), 1 / samp_rate)
    inside = (hz >= _HEART_HZ[0]) & (hz <= _HEART_HZ[1])
    spectra *= (inside / np.maximum(hz, _HEART_HZ[0]))[:, None]
    return fft.ifft(spectra, axis=0)


def _as_complex(rows: Complex) -> Complex:
    """Rows of I and Q gains, each of which an analytic source has turned by a phase of its own."""
    turns = np.exp(-0.5j * np.angle(np.sum(rows**2, axis=1, keepdims=True) + 0j))
    return np.ascontiguousarray((rows * turns).real).view(complex).T

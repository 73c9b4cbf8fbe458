"""Scenes of point echoes, and the files that hold them."""

import numpy as np
from support import SPEED_OF_LIGHT

FREQS = 3e9 + 20e6 * np.arange(50)
CELL_M = SPEED_OF_LIGHT / (2 * 50 * 20e6)


def sweep_of(echoes, freqs=FREQS):
    """echoes maps a range in metres to a strength."""
    return sum(a * np.exp(-4j * np.pi * freqs * m / SPEED_OF_LIGHT) for m, a in echoes.items())


def noise(shape, rms, seed=0):
    rng = np.random.default_rng(seed)
    return rms * (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


def save_sweeps(path, sweeps, freqs=FREQS, rate=20.0):
    np.savez(path, sweeps=sweeps, freqs_hz=freqs, frame_rate_hz=rate)
    return path


def touchstone_text(s21, freqs=FREQS):
    """Version 1 lists S11, S21, S12, S22. S11 is an echo at 0.3 m, and the last two are unused."""
    s11 = sweep_of({0.3: 0.5}, freqs)
    rows = [
        f"{f:.1f} {a.real:.9f} {a.imag:.9f} {b.real:.9f} {b.imag:.9f} 0 0 0 0\n"
        for f, a, b in zip(freqs, s11, s21, strict=True)
    ]
    return "! A made-up scene\n# Hz S RI R 50\n" + "".join(rows)


def frames_of(sweeps):
    return np.concatenate(list(sweeps.chunks()))

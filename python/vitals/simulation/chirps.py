"""The beat signal that an FMCW radar would sample in a scene."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..core.arrays import Samples
from .scenes import ChirpScene
from .sweeps import sweeps_of


def chirps_of(scene: ChirpScene, duration_s: float = math.inf) -> Iterator[Samples]:
    """Yield [n, chirps, channels, samples]. A frame's chirps differ only in their noise."""
    rng = np.random.default_rng([scene.seed, 0, 1])
    tone = np.exp(2j * np.pi * scene.if_freq / scene.samp_rate * np.arange(scene.n_steps))
    bandwidth_hz = scene.sweep_rate * scene.n_chirps * scene.n_steps
    noise_rms = math.sqrt(bandwidth_hz / 2) * 10 ** (-scene.snr_db / 20)
    for chunk in sweeps_of(replace(scene, snr_db=300), duration_s):
        for sweeps in np.array_split(chunk, min(scene.n_chirps, len(chunk))):
            shape = len(sweeps), scene.n_chirps, *sweeps.shape[1:], 2
            noise = noise_rms * rng.standard_normal(shape).view(complex)[..., 0]
            # The mixer multiplies what is sent by the conjugate of its echo.
            beat = (sweeps[:, None].conj() * tone + noise).astype(np.complex64)
            yield beat.real if scene.is_real else beat

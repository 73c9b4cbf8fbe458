"""The step that takes FMCW chirps into the chain for range profiles."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Complex, Samples
from ...core.signal import ChirpFormat
from ...core.stage import Step
from ...dsp.fmcw.beat_sign import LOOK_S, with_sign
from ...dsp.fmcw.range_fft import as_profiles, profile_format


class RangeFft(Step):
    """Averages each frame's chirps. If their sign is unknown, the first frames wait for it."""

    def __init__(self, form: ChirpFormat, correction: ArrayLike | None = None) -> None:
        self._form, self.is_real, self.output = form, form.is_real, profile_format(form)
        self._correction = 1.0 if correction is None else form.checked_correction(correction)
        self._n_needed = math.ceil(LOOK_S * form.frame_rate_hz)
        self._waiting: Samples = np.empty((0, form.n_channels, form.n_steps))
        super().__init__(form.frame_rate_hz, form.frame_rate_hz, form.size, self.output.size)

    def process(self, samples: Samples) -> Complex:
        form = self._form
        frames = samples.reshape(len(samples), form.n_chirps, form.n_channels, form.n_steps)
        with np.errstate(invalid="ignore"):
            chirps = frames.mean(axis=1, dtype=float if form.is_real else complex)
        if form.conjugate is None and not form.is_real:
            chirps = self._released(np.concatenate([self._waiting, chirps]))
        return as_profiles(chirps, self._form, self._correction).reshape(-1, self.n_outputs)

    def _released(self, chirps: Samples) -> Samples:
        """Frames that are lost or silent have no sign, and need not wait."""
        has_sign = np.isfinite(chirps).all(axis=(1, 2)) & chirps.any(axis=(1, 2))
        first = np.append(has_sign, True).argmax()
        if len(chirps) < first + self._n_needed:
            self._waiting = chirps[first:]
            return chirps[:first]
        self._form = with_sign(self._form, chirps[first : first + self._n_needed])
        return chirps

"""The steps that sweeps take before people are looked for in them."""

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Complex, Samples
from ..core.step import Step
from ..core.sweeps import SweepFormat
from ..dsp.mirroring import mirror_check_frames, warn_if_mirrored


class _SweepStep(Step):
    def __init__(self, form: SweepFormat) -> None:
        form.check_size()
        width = form.n_channels * form.n_steps
        super().__init__(form.frame_rate_hz, form.frame_rate_hz, width, width)


class RangeCorrection(_SweepStep):
    """Multiplies each step by what a range calibration gives."""

    def __init__(self, form: SweepFormat, correction: ArrayLike) -> None:
        super().__init__(form)
        self._correction = form.checked_correction(correction).ravel()

    def process(self, samples: Samples) -> Complex:
        return (samples * self._correction).astype(np.complex64)


class MirrorCheck(_SweepStep):
    """Changes nothing, and warns if the first frames look as if I and Q were swapped."""

    def __init__(self, form: SweepFormat) -> None:
        super().__init__(form)
        self._form, self._n_wanted = form, mirror_check_frames(form)
        self._first: list[Complex] = []

    def process(self, samples: Samples) -> Complex:
        if self._n_wanted:
            self._first.append(samples[: self._n_wanted, : self._form.n_steps].copy())
            self._n_wanted -= len(self._first[-1])
            if not self._n_wanted and self._form.freqs_hz is not None:
                warn_if_mirrored(np.concatenate(self._first), self._form.freqs_hz)
                self._first.clear()
        return samples

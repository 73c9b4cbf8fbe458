"""A receiver's saved imbalance and DC offset; docs/calibration.md defines the format."""

import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Complex, Samples
from ..core.errors import InputError, blaming
from ..core.imbalance import Imbalance
from ..core.step import Step
from ..recordings.json_fields import field_of
from .calibration_file import CalibrationFile

_FILE = CalibrationFile("iq", 1)


class IqCalibration:
    """It has gain, phase_deg and offset, which is 0 if it was not measured.

    load_iq_calibration() makes it.
    """

    def __init__(self, imbalance: Imbalance, offset: complex) -> None:
        self._imbalance = imbalance
        self.gain, self.phase_deg, self.offset = imbalance.gain, imbalance.phase_deg, offset

    def correct(self, samples: ArrayLike) -> Complex:
        """The samples as a receiver with equal I and Q, and no offset, would have given them."""
        if not np.iscomplexobj(samples):
            raise InputError("only I and Q can be corrected; give them as i + 1j * q")
        direct, mirrored = self._imbalance.weights
        centred = np.asarray(samples) - self.offset
        return direct * centred + mirrored * centred.conj()

    def _text(self, source: dict[str, Any]) -> str:
        offset = {"offset_i": self.offset.real, "offset_q": self.offset.imag}
        return _FILE.text(source, gain=self.gain, phase_deg=self.phase_deg, **offset)


class IqCorrection(Step):
    """Corrects the first channel."""

    def __init__(self, samp_rate: float, width: int, calibration: IqCalibration) -> None:
        super().__init__(samp_rate, samp_rate, width, width)
        self.calibration = calibration

    def process(self, samples: Samples) -> Complex:
        corrected = self.calibration.correct(samples[:, 0])
        return np.column_stack([corrected, samples[:, 1:]]).astype(np.complex64)


def is_iq_calibration(path: str) -> bool:
    with blaming(Path(path)):
        return _FILE.names(Path(path))


def load_iq_calibration(path: str | os.PathLike[str]) -> IqCalibration:
    """Read what `calibrate iq` saved. Raises InputError."""
    with blaming(Path(path)):
        content = _FILE.read(Path(path))
        imbalance = Imbalance(*(_FILE.needed(content, key, float) for key in ("gain", "phase_deg")))
        offset = (field_of(content, key, float, 0.0) for key in ("offset_i", "offset_q"))
        return IqCalibration(imbalance, complex(*offset))

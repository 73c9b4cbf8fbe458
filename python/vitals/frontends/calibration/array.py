"""An array's calibration and its file; docs/calibration.md defines the format."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Complex
from ...core.choices import MAX_ANTENNAS, check_spacing
from ...core.errors import InputError, blaming, check_range
from ...recordings.json_files import field_of
from .files import CalibrationFile

_FILE = CalibrationFile("array", 1)
_SAME_CARRIER = 0.005  # Cables that differ by ten wavelengths are then 18 degrees off.


class ArrayCalibration:
    """The gain and phase of each antenna's channel. load_array_calibration() makes it.

    correction is what to multiply the channels by. carrier_hz and spacing_m are 0 if unknown.
    """

    def __init__(self, gains: Complex, carrier_hz: float, spacing_m: float) -> None:
        self.correction = 1 / gains
        self.carrier_hz, self.spacing_m = carrier_hz, spacing_m

    def _fitted_to(self, n_antennas: int, carrier_hz: float) -> Complex:
        if len(self.correction) != n_antennas:
            raise InputError(
                f"the calibration is of {len(self.correction)} antennas, and there are "
                f"{n_antennas}; calibrate with the same antennas"
            )
        if carrier_hz and self.carrier_hz and abs(carrier_hz / self.carrier_hz - 1) > _SAME_CARRIER:
            raise InputError(
                f"the calibration is for {self.carrier_hz / 1e6:g} MHz, and the carrier is "
                f"{carrier_hz / 1e6:g} MHz; calibrate at that"
            )
        return self.correction

    def _channels(self) -> list[dict[str, float]]:
        return [
            {
                "gain_db": round(float(20 * np.log10(abs(gain))), 3) + 0.0,
                "phase_deg": round(float(np.angle(gain, deg=True)), 2) + 0.0,
            }
            for gain in 1 / self.correction
        ]

    def _text(self, source: dict[str, Any]) -> str:
        geometry = {"carrier_hz": self.carrier_hz or None, "spacing_m": self.spacing_m or None}
        return _FILE.text(source, **geometry, channels=self._channels())


def load_array_calibration(path: str | os.PathLike[str]) -> ArrayCalibration:
    """Read what `calibrate array` saved. Raises InputError."""
    with blaming(Path(path)):
        content = _FILE.read(Path(path))
        channels = _FILE.needed(content, "channels", list)
        check_range("the number of channels", len(channels), 2, MAX_ANTENNAS)
        gains_db, phases_deg = (
            np.array([_FILE.needed(channel, key, float) for channel in channels])
            for key in ("gain_db", "phase_deg")
        )
        check_range("the size of gain_db", np.abs(gains_db).max(), 0, 100)
        carrier_hz = field_of(content, "carrier_hz", float, 0.0)
        check_range("carrier_hz", carrier_hz, 0, 1e12)
        check_spacing(spacing_m := field_of(content, "spacing_m", float, 0.0))
    gains = 10 ** (gains_db / 20) * np.exp(1j * np.radians(phases_deg))
    return ArrayCalibration(gains, carrier_hz, spacing_m)

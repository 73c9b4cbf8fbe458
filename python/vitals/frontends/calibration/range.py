"""A range calibration and its file; docs/calibration.md defines the format."""

import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Complex, Real
from ...core.errors import InputError, blaming, check_range
from ...recordings.json_files import is_number
from .files import CalibrationFile

_FILE = CalibrationFile("range", 1)
_SLACK = 0.01  # Of a step, for frequencies that were rounded.
_WIDEST_GAP = 2.5  # In steps. A wider one is a band that was skipped.


class RangeCalibration:
    """What cables and circuits do to each channel: a delay, and a ripple on top of it.

    load_range_calibration() makes it.
    """

    def __init__(self, freqs_hz: Real, delays_s: Real, gains_db: Real, phases_deg: Real) -> None:
        self._freqs_hz, self._delays_s = freqs_hz, delays_s
        self._gains_db, self._phases_deg = gains_db, phases_deg  # Each is [channels, steps].

    def correction(self, freqs_hz: ArrayLike) -> Complex:
        """What to multiply a sweep by: [steps], or [channels, steps] for several channels.

        Raises InputError for a frequency that the calibration does not cover.
        """
        freqs = np.ravel(np.asarray(freqs_hz, float))
        self._check_cover(freqs)
        phases = np.unwrap(np.radians(self._phases_deg))
        ripples = self._gains_db * np.log(10) / 20 + 1j * phases
        logs = np.array([np.interp(freqs, self._freqs_hz, ripple) for ripple in ripples])
        correction = np.exp(2j * np.pi * np.outer(self._delays_s, freqs) - logs)
        return correction[0] if len(correction) == 1 else correction

    def _fitted_to(self, freqs_hz: Real | None, n_channels: int, channel: int | None) -> Complex:
        """The correction for a file's channels, or for the one that was picked from them."""
        if freqs_hz is None:
            raise InputError("range profiles have no frequencies to correct; drop --calibration")
        correction = self.correction(freqs_hz)
        if correction.ndim == 1 or (channel is None and len(correction) == n_channels):
            return correction
        if channel is None or channel >= len(correction):
            raise InputError(
                f"the calibration is of {len(correction)} channels, and the sweeps have "
                f"{n_channels if channel is None else 'more'}; calibrate with the same channels"
            )
        return correction[channel]

    def _check_cover(self, freqs_hz: Real) -> None:
        known, gaps = self._freqs_hz, np.diff(self._freqs_hz)
        at = np.clip(np.searchsorted(known, freqs_hz) - 1, 0, len(gaps) - 1)
        beside = np.pad(gaps, 1, "reflect")
        step_hz = np.minimum(gaps, np.maximum(beside[:-2], beside[2:]))[at]
        above, below = freqs_hz - known[at], known[at + 1] - freqs_hz
        is_known = np.minimum(np.abs(above), np.abs(below)) <= _SLACK * step_hz
        is_between = (above > 0) & (below > 0) & (gaps[at] <= _WIDEST_GAP * step_hz)
        if len(others := freqs_hz[~(is_known | is_between)]):
            raise InputError(
                f"the calibration, from {known[0] / 1e6:.9g} to {known[-1] / 1e6:.9g} MHz, does "
                f"not cover {others[0] / 1e6:.9g} MHz; calibrate with the same frequencies"
            )


def calibration_text(calibration: RangeCalibration, source: dict[str, Any]) -> str:
    parts = calibration._delays_s, calibration._gains_db.round(4), calibration._phases_deg.round(3)
    channels = [
        {"delay_s": float(delay_s), "gain_db": gains.tolist(), "phase_deg": phases.tolist()}
        for delay_s, gains, phases in zip(*parts, strict=True)
    ]
    return _FILE.text(source, freqs_hz=calibration._freqs_hz.tolist(), channels=channels)


def load_range_calibration(path: str | os.PathLike[str]) -> RangeCalibration:
    """Read what `calibrate range` saved. Raises InputError."""
    with blaming(Path(path)):
        content = _FILE.read(Path(path))
        freqs_hz = _numbers(content, "freqs_hz", 1e13)
        if len(freqs_hz) < 4 or np.any(np.diff(freqs_hz) <= 0):
            raise InputError("freqs_hz must be 4 or more rising frequencies; calibrate again")
        channels = _FILE.needed(content, "channels", list)
        delays_s = np.array([_FILE.needed(channel, "delay_s", float) for channel in channels])
        check_range("delay_s", np.abs(delays_s).max(), 0, 1)
        gains_db = [_numbers(channel, "gain_db", 200) for channel in channels]
        phases_deg = [_numbers(channel, "phase_deg", 1e9) for channel in channels]
        if {len(values) for values in gains_db + phases_deg} != {len(freqs_hz)}:
            raise InputError("gain_db and phase_deg must be as long as freqs_hz; calibrate again")
    return RangeCalibration(freqs_hz, delays_s, np.array(gains_db), np.array(phases_deg))


def _numbers(section: Any, key: str, most: float) -> Real:
    values = _FILE.needed(section, key, list)
    if not all(is_number(value) and abs(value) <= most for value in values):
        raise InputError(f"{key} must be a list of numbers up to {most:g}; calibrate again")
    return np.array(values, float)

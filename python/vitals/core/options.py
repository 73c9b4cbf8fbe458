"""What the user asks of an analysis, whether by a command, a block or a NumPy call."""

import os
from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from .arrays import Samples
from .choices import FALSE_ALARM
from .errors import InputError

FileName = str | os.PathLike[str]
Calibrations = FileName | Sequence[FileName]

_SPELT = {"spacing_m": "--spacing", "false_alarm": "--false-alarm", "correction": "correction"}


@dataclass(frozen=True, eq=False)
class Options:
    method: str = "beats"  # Of the heart rate, or with gait of a walk's components.
    waveforms: bool = False
    # For a radar.
    centre_method: str = "circle"
    offline: bool = False  # Whether later signal may revise a second.
    loopback: Samples | None = None  # The transmitter alone, recorded like the signal.
    iq_calibration: FileName | None = None
    calibration: FileName | None = None  # Of range, or of an array.
    correction: ArrayLike | None = None  # What such a calibration gives.
    # For an array.
    spacing_m: float | None = None  # In place of the signal's.
    separation: str = "joint"
    false_alarm: float = FALSE_ALARM
    # For walks, in place of readings.
    gait: bool = False
    tracks: bool = False
    components: bool = False
    # For a camera.
    pulse: str = "auto"
    ratio_colours: str = "rb"
    camera_calibrations: Calibrations = ()
    experimental_constants: bool = False

    def refuse(self, *names: str, why: str) -> None:
        """Raise if any of these fields was set."""
        for name in names:
            given, default = getattr(self, name), getattr(Options, name)
            if given is not None and (default is None or given != default):
                raise InputError(f"{_SPELT.get(name, f'--{name}')} {why}; leave it out")

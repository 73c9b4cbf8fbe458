"""The block that turns an array's channels into records, for everyone in the room."""

import numpy as np

from ..core.arrays import Complex
from ..core.choices import FALSE_ALARM
from ..people.direction import LineArray
from ..physiology.array_signs import ArraySigns
from .vital_signs import RecordPublisher


class array_vital_signs(RecordPublisher):
    """Vectors of slow complex channels in; records out of the message port "records".

    Angles need carrier_hz and spacing_m, each of which is 0 if unknown. correction, from an
    array calibration, multiplies each channel. docs/arrays.md describes the rest.
    """

    def __init__(
        self,
        samp_rate: float,
        n_antennas: int,
        carrier_hz: float = 0.0,
        *,
        spacing_m: float = 0.0,
        separation: str = "joint",
        false_alarm: float = FALSE_ALARM,
        method: str = "beats",
        centre_method: str = "circle",
        correction: Complex | None = None,
    ) -> None:
        array = LineArray(n_antennas, carrier_hz, spacing_m, correction)
        stage = ArraySigns(samp_rate, array, separation, false_alarm, method, centre_method)
        super().__init__(stage, samp_rate, item=(np.complex64, n_antennas))

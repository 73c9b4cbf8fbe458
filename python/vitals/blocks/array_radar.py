"""The whole chain of a CW radar with several antennas as one block."""

import numpy as np

from .. import _native
from ..core.arrays import Complex
from ..core.choices import FALSE_ALARM
from ..frontends.cw import CwFrontEnd
from ..people.direction import LineArray
from ..physiology.array_signs import ArraySigns
from .composite import Composite
from .vital_signs import PORT, RecordPublisher


class array_radar(Composite):
    """An input for each antenna, in their order along the line; records out of "records".

    With reference, one more input takes a sample of the transmitter, which corrects the phase.
    The other keywords are those of array_vital_signs and cw_radar.
    """

    def __init__(
        self,
        samp_rate: float,
        n_antennas: int,
        carrier_hz: float = 0.0,
        if_freq: float = 0.0,
        *,
        spacing_m: float = 0.0,
        is_real: bool = False,
        reference: bool = False,
        separation: str = "joint",
        false_alarm: float = FALSE_ALARM,
        method: str = "beats",
        centre_method: str = "circle",
        correction: Complex | None = None,
        start_utc: str | None = None,
    ) -> None:
        front_end = CwFrontEnd(samp_rate, if_freq, is_real)
        array = LineArray(n_antennas, carrier_hz, spacing_m, correction)
        stage = ArraySigns(
            front_end.channel_rate, array, separation, false_alarm, method, centre_method
        )
        stage.stand_behind(front_end, reference)
        stage.start_utc = start_utc
        width = n_antennas + reference
        super().__init__(width, np.dtype(np.float32 if is_real else np.complex64).itemsize)
        publisher = RecordPublisher(stage, front_end.channel_rate, width)
        self._python_blocks.append(publisher)
        for port in range(width):
            self.connect((self, port), *front_end.converter(_native), (publisher, port))
        self._expose(publisher, PORT)

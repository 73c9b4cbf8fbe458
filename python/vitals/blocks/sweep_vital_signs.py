"""The block that turns sweeps into records, for everyone in the room."""

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Complex
from ..core.sweeps import SweepFormat
from ..physiology.room_signs import RoomSigns
from .vital_signs import RecordPublisher


class SweepPublisher(RecordPublisher):
    def __init__(
        self,
        form: SweepFormat,
        method: str = "beats",
        centre_method: str = "circle",
        correction: Complex | None = None,
        start_utc: str | None = None,
    ) -> None:
        stage = RoomSigns(form, method, centre_method, correction)
        stage.start_utc = start_utc
        item = np.complex64, form.n_channels * form.n_steps
        super().__init__(stage, form.frame_rate_hz, item=item)


class sweep_vital_signs(SweepPublisher):
    """Evenly timed vectors of channels x steps in; records out of the message port "records".

    correction, from a range calibration, multiplies each step.
    """

    def __init__(
        self,
        freqs_hz: ArrayLike,
        sweep_rate: float,
        n_channels: int = 1,
        *,
        method: str = "beats",
        centre_method: str = "circle",
        correction: Complex | None = None,
    ) -> None:
        form = SweepFormat.of_sweeps(freqs_hz, sweep_rate, n_channels)
        super().__init__(form, method, centre_method, correction)

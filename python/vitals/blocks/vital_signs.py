"""The block that turns a channel into records."""

import numpy as np
import pmt

from ..core.arrays import Samples
from ..physiology.vital_signs import VitalSigns
from .base import Block
from .messages import to_pmt

PORT = "records"


class RecordPublisher(Block):
    """The only producer of records, so that their order is repeatable and none is lost."""

    def __init__(self, stage: VitalSigns, samp_rate: float) -> None:
        super().__init__([np.complex64])
        self._stage, self._samp_rate = stage, samp_rate
        self.message_port_register_out(pmt.intern(PORT))

    def _work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        for record in self._stage.process(self._take(inputs, self._samp_rate)):
            self.message_port_pub(pmt.intern(PORT), to_pmt(record))
        return 0


class vital_signs(RecordPublisher):
    """One slow complex channel in; records out of the message port "records"."""

    def __init__(
        self,
        samp_rate: float,
        carrier_hz: float = 0.0,
        *,
        method: str = "beats",
        centre_method: str = "circle",
    ) -> None:
        super().__init__(VitalSigns(samp_rate, carrier_hz, method, centre_method), samp_rate)

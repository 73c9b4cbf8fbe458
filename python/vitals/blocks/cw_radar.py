"""The whole CW chain as one block."""

import numpy as np
from gnuradio import gr

from .. import _native
from ..core.arrays import Samples
from ..frontends.cw import CwFrontEnd
from ..physiology.vital_signs import VitalSigns
from .vital_signs import PORT, RecordPublisher


class cw_radar(gr.hier_block2):
    """A radio's samples in; records out of the message port "records".

    carrier_hz is 0 if unknown. loopback, for the psns method, is an array of the
    transmitter's own signal, recorded like the input. start_utc goes into the run record.
    """

    def __init__(
        self,
        samp_rate: float,
        carrier_hz: float = 0.0,
        if_freq: float = 0.0,
        *,
        is_real: bool = False,
        method: str = "beats",
        centre_method: str = "circle",
        loopback: Samples | None = None,
        start_utc: str | None = None,
    ) -> None:
        size = np.dtype(np.float32 if is_real else np.complex64).itemsize
        super().__init__("cw_radar", gr.io_signature(1, 1, size), gr.io_signature(0, 0, 0))
        front_end = CwFrontEnd(samp_rate, if_freq, is_real)
        stage = VitalSigns.behind(front_end, carrier_hz, method, centre_method, loopback, start_utc)
        self._publisher = RecordPublisher(stage, front_end.channel_rate)
        self.message_port_register_hier_out(PORT)
        self.connect(self, *front_end.stages(_native), self._publisher)
        self.msg_connect(self._publisher, PORT, self, PORT)

    @property
    def error(self) -> Exception | None:
        """What stopped the block, if anything did."""
        return self._publisher.error

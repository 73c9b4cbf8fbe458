"""The whole CW chain as one block."""

import numpy as np

from .. import _native
from ..core.arrays import Samples
from ..frontends.cw import CwFrontEnd
from ..physiology.vital_signs import VitalSigns
from .composite import Composite
from .phase_reference import phase_reference
from .vital_signs import PORT, RecordPublisher


class cw_radar(Composite):
    """A radio's samples in; records out of the message port "records".

    carrier_hz is 0 if unknown. With reference, a second input takes a sample of the transmitter,
    which corrects the phase and is the psns method's loopback. Without, loopback may be an array
    of the transmitter alone, recorded like the input. start_utc goes into the run record.
    """

    def __init__(
        self,
        samp_rate: float,
        carrier_hz: float = 0.0,
        if_freq: float = 0.0,
        *,
        is_real: bool = False,
        reference: bool = False,
        method: str = "beats",
        centre_method: str = "circle",
        loopback: Samples | None = None,
        start_utc: str | None = None,
    ) -> None:
        size, width = np.dtype(np.float32 if is_real else np.complex64).itemsize, 1 + reference
        super().__init__(width, size)
        front_end = CwFrontEnd(samp_rate, if_freq, is_real)
        stage = VitalSigns.behind(front_end, carrier_hz, method, centre_method, loopback, reference)
        stage.start_utc = start_utc
        publisher = RecordPublisher(stage, front_end.channel_rate, width)
        self._python_blocks.append(publisher)

        chains = [[(self, port), *front_end.converter(_native)] for port in range(width)]
        if reference:
            self._python_blocks.append(corrector := phase_reference())
            for port, chain in enumerate(chains):
                self.connect(*chain, (corrector, port))
            chains = [[(corrector, 0)]]
            self.connect((corrector, 1), (publisher, 1))
        self.connect(*chains[0], front_end.canceller(_native), publisher)
        self._expose(publisher, PORT)

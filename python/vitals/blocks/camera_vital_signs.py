"""The block that turns a camera's glances into records."""

import numpy as np

from ..camera.glance import EVEN_RATE_HZ, WIDTH
from ..core.arrays import Samples
from ..core.records import Record
from ..physiology.camera_stage import Calibrations, camera_stage
from .vital_signs import RecordPublisher


class camera_vital_signs(RecordPublisher):
    """The vectors of a camera_source in; records out of the message port "records".

    has_other says that they hold a second region. The rest is as for analyze_colours().
    """

    def __init__(
        self,
        *,
        pulse: str = "auto",
        method: str = "beats",
        ratio_colours: str = "rb",
        calibrations: Calibrations = (),
        experimental_constants: bool = False,
        has_other: bool = False,
    ) -> None:
        stage = camera_stage(
            pulse, method, ratio_colours, calibrations, experimental_constants, has_other
        )
        super().__init__(stage, EVEN_RATE_HZ, item=(np.float32, WIDTH))

    def _process(self, piece: list[Samples]) -> list[Record]:
        return self._stage.process(piece[0].real.astype(float))

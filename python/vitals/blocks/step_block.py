"""The block that runs one step of a front end."""

from typing import Any

import numpy as np
from gnuradio.gr.gateway import py_io_signature

from ..core.arrays import Samples
from ..core.step import Step, TaggedStep
from ..core.tags import Tag
from .queued import Pieces, QueuedBlock


class StepBlock(QueuedBlock):
    """The first input's tags go to every output. All but the first output may be unconnected.

    The step outlasts a restart, so that a switched array keeps the order of its antennas.
    """

    def __init__(self, step: Step, out_type: Any = np.complex64) -> None:
        inputs = [np.float32 if step.is_real else np.complex64] * step.n_inputs
        super().__init__(inputs, py_io_signature(1, step.n_outputs, [out_type]), step.samp_rate)
        self._step = TaggedStep(step)

    def _convert(self, pieces: list[Samples | Tag]) -> Pieces:
        return self._step.process(pieces)

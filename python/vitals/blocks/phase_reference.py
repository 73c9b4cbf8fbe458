"""The block that corrects a channel's phase by a reference channel."""

import numpy as np
from gnuradio import gr
from gnuradio.gr.gateway import py_io_signature

from ..core.arrays import Samples
from ..frontends.cw import against_reference
from .base import Block


class phase_reference(Block):
    """Inputs: a slow channel and its reference. Outputs: both, without the reference's phase."""

    def __init__(self) -> None:
        super().__init__([np.complex64] * 2, py_io_signature(1, 2, [np.complex64]))
        self.set_tag_propagation_policy(gr.TPP_DONT)  # The reference's would be doubles.

    def _work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        n = min(map(len, [*inputs, *outputs]))
        results = against_reference(inputs[0][:n], inputs[1][:n])
        for output, result in zip(outputs, results, strict=False):
            output[:n] = result
        for tag in self.get_tags_in_window(0, 0, n):
            self.add_item_tag(0, tag.offset, tag.key, tag.value, tag.srcid)
        self.consume_each(n)
        return n

"""The blocks that undo a receiver's I/Q imbalance, or its oscillators' phase."""

import numpy as np
from gnuradio import blocks, gr
from gnuradio.gr.gateway import py_io_signature

from ...core.arrays import Samples
from ...core.imbalance import Imbalance
from ...frontends.cw import against_reference
from ...frontends.setups.blind_iq import BlindIqCorrector
from ..base import Block
from ..queued import StepBlock


class iq_corrector(gr.hier_block2):
    """The blocks that make a receiver's I and Q equal.

    Takes off offset, and then undoes I = cos(x), Q = gain * sin(x + phase_deg).

    It is made of GNU Radio's own blocks, and so keeps up with a radio.
    """

    def __init__(self, gain: float, phase_deg: float, offset: complex = 0j) -> None:
        direct, mirrored = Imbalance(gain, phase_deg).weights
        stream = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("iq_corrector", stream, stream)
        centred, mirror, total = (
            blocks.add_const_cc(-offset),
            blocks.conjugate_cc(),
            blocks.add_cc(),
        )
        mirror.set_tag_propagation_policy(gr.TPP_DONT)  # Or each tag would come twice.
        self.connect(self, centred, blocks.multiply_const_cc(direct), total, self)
        self.connect(centred, mirror, blocks.multiply_const_cc(mirrored), (total, 1))


class blind_iq_corrector(StepBlock):
    """One receiver's samples, with the tone at zero, in; a corrected channel at out_rate out."""

    def __init__(self, samp_rate: float, out_rate: float) -> None:
        super().__init__(BlindIqCorrector(samp_rate, 0.0, out_rate, 1))


class phase_reference(Block):
    """The block that corrects a channel's phase by a reference channel.

    Inputs: a slow channel and its reference. Outputs: both, without the reference's phase.
    """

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

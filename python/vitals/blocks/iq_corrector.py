"""The blocks that make a receiver's I and Q equal."""

from gnuradio import blocks, gr

from ..core.imbalance import Imbalance
from ..frontends.blind_iq import BlindIqCorrector
from .step_block import StepBlock


class iq_corrector(gr.hier_block2):
    """Takes off offset, and then undoes I = cos(x), Q = gain * sin(x + phase_deg).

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

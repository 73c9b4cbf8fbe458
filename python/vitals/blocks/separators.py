"""Blocks that split a displacement into parts, each a float stream at 20 samples a second."""

import numpy as np
import pmt
from gnuradio import gr
from gnuradio.gr.gateway import py_io_signature

from ..core.arrays import Samples
from ..physiology.breathing import WAVE_RATE
from ..physiology.sliding import BreathSubtractor, Separator, Synchrosqueezer
from .base import Block
from .messages import tag_value


class _SeparatorBlock(Block):
    """Every output but the first may be left unconnected, from the last one back."""

    def __init__(self, kind: type[Separator], samp_rate: float) -> None:
        super().__init__([np.float32], py_io_signature(1, kind.n_outputs, [np.float32]))
        self._kind, self._samp_rate = kind, samp_rate
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.start()  # A bad rate fails now.

    def start(self) -> bool:
        """The scheduler counts from 0 again, so what is held back would displace every tag."""
        self._stage = self._kind(self._samp_rate)
        self._unsent = np.empty((self._kind.n_outputs, 0))
        return True

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if self._unsent.size else 1]

    def _work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        if not self._unsent.size:
            self._forward_tags(len(inputs[0]), len(outputs))
            self._unsent = self._stage.process(self._take(inputs, self._samp_rate))
        n = min(self._unsent.shape[1], *map(len, outputs))
        for output, row in zip(outputs, self._unsent, strict=False):
            output[:n] = row[:n]
        self._unsent = self._unsent[:, n:]
        return n

    def _forward_tags(self, n_inputs: int, n_ports: int) -> None:
        for tag in self.get_tags_in_window(0, 0, n_inputs):
            is_rate = pmt.eq(tag.key, pmt.intern("rx_rate"))
            is_rate = is_rate and isinstance(tag_value(tag.value), int | float)
            value = pmt.from_double(WAVE_RATE) if is_rate else tag.value
            offset = round(tag.offset * WAVE_RATE / self._samp_rate)
            for port in range(n_ports):
                self.add_item_tag(port, offset, tag.key, value, tag.srcid)


class breath_subtractor(_SeparatorBlock):
    """Outputs: the displacement without its breathing, and the fitted breathing."""

    def __init__(self, samp_rate: float) -> None:
        super().__init__(BreathSubtractor, samp_rate)


class synchrosqueezer(_SeparatorBlock):
    """Outputs: the breath and heart waveforms, and their instantaneous rates per minute."""

    def __init__(self, samp_rate: float) -> None:
        super().__init__(Synchrosqueezer, samp_rate)

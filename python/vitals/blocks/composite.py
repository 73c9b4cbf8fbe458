"""The base of the blocks that hold a whole chain."""

from gnuradio import gr

from .base import Block
from .vital_signs import RecordPublisher


class Composite(gr.hier_block2):
    """It has inputs of one size, and only messages come out."""

    def __init__(self, n_inputs: int, item_size: int) -> None:
        inputs = gr.io_signature(n_inputs, n_inputs, item_size)
        super().__init__(type(self).__name__, inputs, gr.io_signature(0, 0, 0))
        self._python_blocks: list[Block] = []

    @property
    def error(self) -> Exception | None:
        """What stopped the block, if anything did."""
        return next((block.error for block in self._python_blocks if block.error), None)

    def set_waveforms(self, waveforms: bool) -> None:
        """Add the waveform and aim records, where there are any."""
        for block in self._python_blocks:
            if isinstance(block, RecordPublisher):
                block.set_waveforms(waveforms)

    def _expose(self, block: gr.basic_block, port: str) -> None:
        self.message_port_register_hier_out(port)
        self.msg_connect(block, port, self, port)

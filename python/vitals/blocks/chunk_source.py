"""The base of the sources."""

from typing import Any

from gnuradio.gr.gateway import py_io_signature

from ..core.arrays import Samples
from ..core.signal import Signal
from ..core.tags import Tag
from .base import item_of
from .queued import QueuedBlock

_IDLE_MS = 5


class ChunkSource(QueuedBlock):
    """Streams what _play() is given. An empty chunk hands control back to the scheduler.

    Every output but the first may be left unconnected.
    """

    def __init__(self, signal: Signal) -> None:
        super().__init__((), py_io_signature(1, signal.n_streams, [item_of(signal)]))
        self.signal, self._n_streams = signal, signal.n_streams
        self._facts = [Tag("rx_rate", float(signal.rate_hz))]
        if signal.carrier_hz and not signal.sweep:
            self._facts.append(Tag("rx_freq", float(signal.carrier_hz)))
        # A Python block downstream can hold the GIL; the buffer rides that out.
        vlen = signal.vlen or 1
        n_items = max(4, int(min(max(0.5 * signal.rate_hz * vlen, 16384), 2**22)) // vlen)
        for port in range(signal.n_streams):
            self.set_min_output_buffer(port, n_items)
        # After an empty chunk the scheduler would otherwise sleep for 250 ms.
        self.set_blkd_input_timer_value(_IDLE_MS)

    def start(self) -> bool:
        self._untold = self._facts.copy()
        return True

    def stop(self) -> bool:
        # GNU Radio has put a maximum here, and would ignore the minimum at the next start.
        self.set_max_output_buffer(-1)
        return True

    def _behind(self) -> list[Any]:
        """The blocks, if any, that make its signal out of its streams."""
        return []

    def _work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        while self._untold:
            self._tag(self._untold.pop(0), 0, len(outputs))
        return super()._work(inputs, outputs)

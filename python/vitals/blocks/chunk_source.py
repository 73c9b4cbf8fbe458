"""The base of the sources."""

from collections.abc import Iterator

import numpy as np
import pmt
from gnuradio.gr.gateway import py_io_signature

from ..core.arrays import Samples
from ..core.tags import Tag
from .base import WORK_DONE, Block
from .messages import tag_pmt

_IDLE_MS = 5


class ChunkSource(Block):
    """Streams chunks of [samples] or [samples, channels], and the tags between them.

    Every output but the first may be left unconnected. With a vlen, the one output is of
    vectors, and each row of a chunk is one of them.
    """

    def __init__(
        self,
        samp_rate: float,
        carrier_hz: float,
        is_real: bool = False,
        width: int = 1,
        vlen: int = 1,
    ) -> None:
        kind = np.float32 if is_real else np.complex64
        super().__init__(out_sig=py_io_signature(1, width, [kind if vlen == 1 else (kind, vlen)]))
        self._vlen = vlen
        self._facts = [Tag("rx_rate", float(samp_rate))]
        self._facts += [Tag("rx_freq", float(carrier_hz))] if carrier_hz else []
        # A Python block downstream can hold the GIL; the buffer rides that out.
        n_items = max(4, int(np.clip(0.5 * samp_rate * vlen, 16384, 2**22)) // vlen)
        for port in range(width):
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

    def _play(self, items: Iterator[Samples | Tag]) -> None:
        """An empty chunk hands control back to the scheduler for a moment."""
        self._items = items
        self._rest: Samples = np.empty(0)

    def _work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        while self._untold:
            self._tag(self._untold.pop(0), len(outputs))
        while not len(self._rest):
            if (item := next(self._items, None)) is None:
                return WORK_DONE
            if isinstance(item, Tag):
                self._tag(item, len(outputs))
            elif len(item):
                self._rest = item.reshape(len(item), -1)
            else:
                return 0
        n = min(len(self._rest), *map(len, outputs))
        channels = self._rest.T if self._vlen == 1 else self._rest[None]
        for output, channel in zip(outputs, channels, strict=False):
            output[:n] = channel[:n]
        self._rest = self._rest[n:]
        return n

    def _tag(self, tag: Tag, n_ports: int) -> None:
        for port in range(n_ports):
            self.add_item_tag(port, self.nitems_written(port), pmt.intern(tag.key), tag_pmt(tag))

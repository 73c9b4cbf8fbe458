"""The base of every Python block."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..core.arrays import Samples
from ..core.errors import InputError, log

WORK_DONE = -1


class Block(gr.basic_block):
    """An exception in work() would hang the flowgraph. This keeps it in error, and ends."""

    def __init__(self, in_sig: Sequence[Any] = (), out_sig: Any = ()) -> None:
        super().__init__(type(self).__name__, list(in_sig), out_sig)
        self.error: Exception | None = None
        self._logs_errors = True

    def general_work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        try:
            return self._work(inputs, outputs)
        except Exception as error:
            self._fail(error)
            return WORK_DONE

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [1] * ninputs

    def _work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        raise NotImplementedError

    def _fail(self, error: Exception) -> None:
        self.error = self.error or error
        if self._logs_errors:
            is_bug = not isinstance(error, InputError | OSError)
            log.error("%s stopped: %s", type(self).__name__, error, exc_info=is_bug)

    def _take(self, inputs: list[Samples], samp_rate: float) -> Samples:
        """Consume the first input. A wrong sample rate would give wrong rates, so check it."""
        for tag in self.get_tags_in_window(0, 0, len(inputs[0]), pmt.intern("rx_rate")):
            if pmt.is_real(tag.value) and abs(pmt.to_double(tag.value) / samp_rate - 1) > 0.01:
                raise InputError(
                    f"the source runs at {pmt.to_double(tag.value) / samp_rate:.4g} times the "
                    "sample rate that was set; make the two agree"
                )
        samples = inputs[0].copy()
        self.consume(0, len(samples))
        return samples


class ChunkSource(Block):
    """Streams chunks, with GNU Radio's usual tags on the first sample."""

    def __init__(
        self, chunks: Iterator[Samples], is_real: bool, samp_rate: float, carrier_hz: float
    ) -> None:
        super().__init__(out_sig=[np.float32 if is_real else np.complex64])
        self._chunks = chunks
        self._rest: Samples = np.empty(0)
        self._tags = {"rx_rate": samp_rate} | ({"rx_freq": carrier_hz} if carrier_hz else {})
        # A Python block downstream can hold the GIL; the buffer rides that out.
        self.set_min_output_buffer(0, int(np.clip(0.5 * samp_rate, 16384, 2**22)))

    def _work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        while not len(self._rest):
            if (chunk := next(self._chunks, None)) is None:
                return WORK_DONE
            self._rest = chunk
        while self._tags:
            key, value = self._tags.popitem()
            self.add_item_tag(0, 0, pmt.intern(key), pmt.from_double(value))
        n = min(len(outputs[0]), len(self._rest))
        outputs[0][:n], self._rest = self._rest[:n], self._rest[n:]
        return n

"""The base of every Python block."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..core.arrays import Samples
from ..core.errors import InputError, log
from ..core.signal import Signal
from ..core.tags import GAP, HEADROOM, IF_FREQ, MARKER, SETTINGS, TIME, VIDEO, Tag, interleaved
from .buffers import fit_buffers
from .messages import tag_value

WORK_DONE = -1

_KEYS = GAP, HEADROOM, IF_FREQ, MARKER, SETTINGS, TIME, VIDEO, "rx_freq", "rx_rate", "rx_time"
_KNOWN = {key: pmt.intern(key) for key in _KEYS}

# Each is called when a block without output streams fails. GNU Radio would run on without it, and
# does not tell a block which flowgraph it is in.
on_dead_sink: set[Callable[[], None]] = set()


def item_of(signal: Signal) -> Any:
    """The type of each of its streams."""
    return (signal.dtype, signal.vlen) if signal.vlen > 1 else signal.dtype


class Block(gr.basic_block):
    """An exception in work() would hang the flowgraph. This keeps it in error, and ends."""

    def __init__(self, in_sig: Any = (), out_sig: Any = ()) -> None:
        super().__init__(type(self).__name__, in_sig, out_sig)
        fit_buffers(self)
        self.error: Exception | None = None
        self._logs_errors, self._is_sink = True, not out_sig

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
            is_bug = not isinstance(error, InputError | OSError | RuntimeError)
            log.error("%s stopped: %s", type(self).__name__, error, exc_info=is_bug)
        if self._is_sink:
            for end in on_dead_sink.copy():
                end()

    def _pieces(
        self, inputs: Sequence[Samples], samp_rate: float | None, all_tags: bool = False
    ) -> Iterator[Samples | Tag]:
        """Consume all inputs, as chunks of [n, width] between the first one's tags.

        A tag that we do not know has an empty key, and comes only with all_tags.
        """
        n, first = min(map(len, inputs)), self.nitems_read(0)
        if samp_rate:
            self._check_rate(n, samp_rate)
        waiting: deque[tuple[int, Tag]] = deque()
        for tag in sorted(self.get_tags_in_window(0, 0, n), key=lambda tag: tag.offset):
            key = next((key for key, symbol in _KNOWN.items() if pmt.eq(tag.key, symbol)), "")
            if key or all_tags:
                waiting.append((tag.offset, Tag(key, key and tag_value(tag.value), tag)))
        samples = np.column_stack([stream[:n] for stream in inputs])
        self.consume_each(n)
        return interleaved(samples, first, waiting)

    def _check_rate(self, n_samples: int, samp_rate: float) -> None:
        """A wrong sample rate would give wrong rates."""
        for tag in self.get_tags_in_window(0, 0, n_samples, pmt.intern("rx_rate")):
            stated = tag_value(tag.value)
            if isinstance(stated, int | float) and abs(stated / samp_rate - 1) > 0.01:
                raise InputError(
                    f"the source runs at {stated / samp_rate:.4g} times the sample rate that was "
                    "set; make the two agree"
                )

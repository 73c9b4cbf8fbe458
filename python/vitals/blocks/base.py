"""The base of every Python block."""

from collections.abc import Iterator, Sequence
from typing import Any

import pmt
from gnuradio import gr

from ..core.arrays import Samples
from ..core.errors import InputError, log
from ..core.tags import GAP, HEADROOM, MARKER, SETTINGS, Tag
from .messages import tag_value

WORK_DONE = -1

_HEEDED = GAP, HEADROOM, MARKER, SETTINGS, "rx_freq", "rx_time"


class Block(gr.basic_block):
    """An exception in work() would hang the flowgraph. This keeps it in error, and ends."""

    def __init__(self, in_sig: Any = (), out_sig: Any = ()) -> None:
        super().__init__(type(self).__name__, in_sig, out_sig)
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
            is_bug = not isinstance(error, InputError | OSError | RuntimeError)
            log.error("%s stopped: %s", type(self).__name__, error, exc_info=is_bug)

    def _take(self, inputs: list[Samples], samp_rate: float) -> Samples:
        """Consume the first input."""
        self._check_rate(len(inputs[0]), samp_rate)
        samples = inputs[0].copy()
        self.consume(0, len(samples))
        return samples

    def _pieces(self, inputs: Sequence[Samples], samp_rate: float) -> Iterator[list[Samples] | Tag]:
        """Consume all inputs, in stretches that end at the first one's known tags."""
        n, first = min(map(len, inputs)), self.nitems_read(0)
        self._check_rate(n, samp_rate)
        tags = [
            (tag.offset - first, Tag(key, tag_value(tag.value)))
            for tag in self.get_tags_in_window(0, 0, n)
            for key in _HEEDED
            if pmt.eq(tag.key, pmt.intern(key))
        ]
        done = 0
        for at, tag in [*sorted(tags, key=lambda pair: pair[0]), (n, None)]:
            if at > done:
                yield [samples[done:at].copy() for samples in inputs]
            if tag:
                yield tag
            done = at
        self.consume_each(n)

    def _check_rate(self, n_samples: int, samp_rate: float) -> None:
        """A wrong sample rate would give wrong rates."""
        for tag in self.get_tags_in_window(0, 0, n_samples, pmt.intern("rx_rate")):
            stated = tag_value(tag.value)
            if isinstance(stated, int | float) and abs(stated / samp_rate - 1) > 0.01:
                raise InputError(
                    f"the source runs at {stated / samp_rate:.4g} times the sample rate that was "
                    "set; make the two agree"
                )

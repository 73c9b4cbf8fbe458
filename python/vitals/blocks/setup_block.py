"""The base of the blocks of the special set-ups."""

from collections import deque
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from gnuradio.gr.gateway import py_io_signature

from ..core.arrays import Samples
from ..core.tags import GAP, MARKER, SETTINGS
from ..frontends.setup_stage import SetupStage
from .base import Block
from .messages import tag_value, to_pmt


class SetupBlock(Block):
    """The first input's tags go to every output. All but the first output may be unconnected.

    The stage outlasts a restart, so that a switched array keeps the order of its antennas.
    settings go into the run record.
    """

    def __init__(self, stage: SetupStage, settings: dict[str, Any] | None = None) -> None:
        kind = np.float32 if stage.is_real else np.complex64
        outputs = py_io_signature(1, stage.n_outputs, [np.complex64])
        super().__init__([kind] * stage.n_inputs, outputs)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._stage, self._ratio = stage, stage.out_rate / stage.samp_rate
        self._unsent = np.empty((0, stage.n_outputs), np.complex64)
        self._tags: deque[tuple[int, Any, Any, Any]] = deque()  # By the stage's own count.
        if settings:
            self._tags.append((0, pmt.intern(SETTINGS), to_pmt(settings), pmt.PMT_F))
        self._n_taken = self._n_sent = 0
        self._frequency: Any = None

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if len(self._unsent) else 1] * ninputs

    def _work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        if not len(self._unsent):
            self._unsent = self._stage.process(self._take_all(inputs))
        n = min(len(self._unsent), *map(len, outputs))
        for output, channel in zip(outputs, self._unsent.T, strict=False):
            output[:n] = channel[:n]
        self._send_tags(n, len(outputs))
        self._unsent, self._n_sent = self._unsent[n:], self._n_sent + n
        return n

    def _take_all(self, inputs: list[Samples]) -> Samples:
        n, first = min(map(len, inputs)), self.nitems_read(0)
        self._check_rate(n, self._stage.samp_rate)
        samples = np.column_stack([channel[:n] for channel in inputs])
        for tag in sorted(self.get_tags_in_window(0, 0, n), key=lambda tag: tag.offset):
            at, value = tag.offset - first, tag.value
            if self._is_break(tag):
                samples[at] = np.nan  # What the stage has learned may no longer hold.
            if _has_key(tag, "rx_rate") and isinstance(rate := tag_value(value), int | float):
                value = pmt.from_double(rate * self._ratio)
            self._tags.append(
                (round((self._n_taken + at) * self._ratio), tag.key, value, tag.srcid)
            )
        self.consume_each(n)
        self._n_taken += n
        return samples

    def _is_break(self, tag: Any) -> bool:
        if not _has_key(tag, "rx_freq"):
            return _has_key(tag, GAP)
        before, self._frequency = self._frequency, tag_value(tag.value)
        return isinstance(before, int | float) and not np.array_equal(before, self._frequency)

    def _send_tags(self, n: int, n_ports: int) -> None:
        end, due = self._n_sent + n, []
        while self._tags and self._tags[0][0] < end:
            due.append(self._tags.popleft())
        for key, notes in (GAP, self._stage.breaks), (MARKER, self._stage.markers):
            while notes and notes[0][0] < end:
                at, text = notes.popleft()
                due.append((at, pmt.intern(key), pmt.intern(text), pmt.PMT_F))
        for at, *contents in due:
            for port in range(n_ports):
                offset = self.nitems_written(port) + max(0, at - self._n_sent)
                self.add_item_tag(port, offset, *contents)


def _has_key(tag: Any, key: str) -> bool:
    return pmt.eq(tag.key, pmt.intern(key))

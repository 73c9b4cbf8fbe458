"""The base of the blocks whose output is not one item for each input: the one output queue."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from gnuradio.gr.gateway import py_io_signature

from ..core.arrays import Samples
from ..core.stage import Step, TaggedStep
from ..core.tags import Tag
from .base import WORK_DONE, Block
from .messages import tag_pmt

Pieces = Iterator[Samples | Tag]


class QueuedBlock(Block):
    """Writes chunks of [n, width], and the tags between them, as the scheduler makes room.

    It takes no more input until all that the last gave is written. Columns go to the outputs
    that are connected, or else make up the one output's vectors. Tags go to every output.
    """

    def __init__(self, in_sig: Any, out_sig: Any, samp_rate: float | None = None) -> None:
        super().__init__(in_sig, out_sig)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._in_rate = samp_rate
        self._play(None)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [int(self._queue is None)] * ninputs

    def _convert(self, pieces: list[Samples | Tag]) -> Pieces:
        raise NotImplementedError

    def _play(self, pieces: Pieces | None) -> None:
        self._queue = pieces
        self._unsent: Samples = np.empty(0)

    def _work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        if self._queue is None:
            self._queue = self._convert(list(self._pieces(inputs, self._in_rate, all_tags=True)))
        room, written = min(map(len, outputs)), 0
        while written < room:
            if not len(self._unsent):
                if (piece := next(self._queue, None)) is None:
                    if not inputs:
                        return WORK_DONE
                    self._queue = None
                    break
                if isinstance(piece, Tag):
                    self._tag(piece, written, len(outputs))
                    continue
                self._unsent = piece
            written += self._write(outputs, written, room)
            if not inputs:  # A source's next chunk may be long in coming.
                break
        return written

    def _write(self, outputs: list[Samples], at: int, room: int) -> int:
        chunk, self._unsent = self._unsent[: room - at], self._unsent[room - at :]
        if n := len(chunk):
            rows = chunk.reshape(n, -1)
            columns = [rows] if outputs[0].ndim > 1 else rows.T
            for output, column in zip(outputs, columns, strict=False):
                output[at : at + n] = column
        return n

    def _tag(self, tag: Tag, at: int, n_ports: int) -> None:
        theirs = tag.original
        contents = (theirs.key, theirs.value, theirs.srcid) if theirs else ()
        for port in range(n_ports):
            offset = self.nitems_written(port) + at
            self.add_item_tag(port, offset, *contents or (pmt.intern(tag.key), tag_pmt(tag)))


class StepBlock(QueuedBlock):
    """The block that runs one step of a front end.

    The first input's tags go to every output. All but the first output may be unconnected.

    The step outlasts a restart, so that a switched array keeps the order of its antennas.
    """

    def __init__(self, step: Step, out_type: Any = np.complex64) -> None:
        inputs = [np.float32 if step.is_real else np.complex64] * step.n_inputs
        super().__init__(inputs, py_io_signature(1, step.n_outputs, [out_type]), step.samp_rate)
        self._step = TaggedStep(step)

    def _convert(self, pieces: list[Samples | Tag]) -> Pieces:
        return self._step.process(pieces)

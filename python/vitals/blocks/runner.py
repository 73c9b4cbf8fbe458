"""Runs a live source through its chain into a function, for the commands."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from gnuradio import gr

from ..chain import Chain, FrontEnd
from ..core.records import Record
from ..core.stage import Step
from .base import Block
from .chain_block import connect, connect_native, first_error, in_series
from .messages import RECORDS_PORT
from .sinks.records import RecordConsumer
from .sinks.sigmf import SigmfSink, StepsSink
from .sources.base import ChunkSource
from .sources.radio import SteppedRadioSource

_POLL_S = 0.1


class RecordTo(NamedTuple):
    path: Path
    is_raw: bool  # Whether at the radio's rate, and not the chain's.
    overwrite: bool
    spacing_m: float = 0.0


class Run:
    """A flowgraph that ends when a block fails, and then raises its error.

    front comes between the source and the chain, as chain.build_live() gives it.
    """

    def __init__(
        self,
        source: ChunkSource,
        chain: Chain,
        deliver: Callable[[Record], None],
        front: FrontEnd | None = None,
        record_to: RecordTo | None = None,
    ) -> None:
        self._graph, self._source = gr.top_block(), source
        self._is_stopping = False
        self._radar, sink, behind = connect(chain), RecordConsumer(deliver), source._behind()
        ports = [(source, port) for port in range(source._n_streams)]
        raw = in_series(self._graph, ports, behind)
        steps: Sequence[Step] = front.steps if front else ()
        if not (record_to and record_to.is_raw):
            steps = source._take_over(steps)
        slow, _, natives = connect_native(self._graph, raw, steps)
        in_series(self._graph, slow, [self._radar])
        self._graph.msg_connect(self._radar, RECORDS_PORT, sink, RECORDS_PORT)
        self._others = [*behind, *natives, *self._radar._blocks, sink]
        if record_to and record_to.is_raw and isinstance(source, SteppedRadioSource):
            tuning = source.samp_rate, source.if_freq, source._steps
            self._others.append(bursts := StepsSink(record_to.path, *tuning, record_to.overwrite))
            in_series(self._graph, ports, [bursts])
        elif record_to:
            path, is_raw, overwrite, spacing_m = record_to
            signal = replace(source.signal if is_raw else chain.signal, spacing_m=spacing_m)
            self._others.append(recorder := SigmfSink(path, signal, overwrite))
            in_series(self._graph, raw if is_raw else slow, [recorder])

    def stop(self) -> None:
        """Make to_the_end return, and drop the samples under way. Any thread may call this."""
        self._is_stopping = True

    def to_the_end(self) -> None:
        blocks = [self._source, *self._others]
        for block in blocks:
            if isinstance(block, Block):
                block._logs_errors = False
        self._graph.start()
        # Ctrl-C during Thread.join() would mark the thread as ended while it still waits.
        ended = threading.Event()

        def wait() -> None:
            self._graph.wait()
            ended.set()

        waiter = threading.Thread(target=wait)
        waiter.start()
        try:
            # A failed source just ends, so that what it did read is still reported.
            while not (ended.wait(_POLL_S) or self._is_stopping):
                if first_error(self._others):
                    break
        finally:
            self._graph.stop()
            waiter.join()
        if error := first_error(blocks):
            raise error

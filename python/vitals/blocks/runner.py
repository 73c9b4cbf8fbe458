"""Runs source -> radar -> function, for the commands."""

import threading
from collections.abc import Callable, Sequence
from typing import Any

from gnuradio import gr

from ..core.records import Record
from .base import Block
from .record_sink import RecordConsumer
from .vital_signs import PORT

_POLL_S = 0.1


class Run:
    """A flowgraph that ends when a block fails, and then raises its error.

    The radar publishes records. It is one of our Python blocks, or a hierarchical block that
    lists those inside it as _python_blocks.
    """

    def __init__(self, source: Block, radar: Any, deliver: Callable[[Record], None]) -> None:
        self._flowgraph = gr.top_block()
        self._source, self._radar = source, radar
        self._is_stopping = False
        self._sink = RecordConsumer(deliver)
        inner = [radar] if isinstance(radar, Block) else radar._python_blocks
        self._others = [*inner, self._sink]
        self._flowgraph.msg_connect(radar, PORT, self._sink, PORT)

    def set_waveforms(self, waveforms: bool) -> None:
        self._radar.set_waveforms(waveforms)

    def feed(self, ports: Sequence[Any], block: Any = None) -> None:
        """Connect outputs to the inputs of a block, which is the radar unless one is given."""
        if isinstance(block, Block) and block not in self._others:
            self._others.append(block)
        block = self._radar if block is None else block
        for index, port in enumerate(ports):
            self._flowgraph.connect(port, (block, index))

    def stop(self) -> None:
        """Make to_the_end return, and drop the samples under way. Any thread may call this."""
        self._is_stopping = True

    def to_the_end(self, on_tick: Callable[[], None] = lambda: None) -> None:
        blocks = [self._source, *self._others]
        for block in blocks:
            block._logs_errors = False
        self._flowgraph.start()
        # Ctrl-C during Thread.join() would mark the thread as ended while it still waits.
        ended = threading.Event()

        def wait() -> None:
            self._flowgraph.wait()
            ended.set()

        waiter = threading.Thread(target=wait)
        waiter.start()
        try:
            # A failed source just ends, so that what it did read is still reported.
            while not ended.is_set() and not any(block.error for block in self._others):
                ended.wait(_POLL_S)
                on_tick()
                if self._is_stopping:
                    break
        finally:
            self._flowgraph.stop()
            waiter.join()
        for block in blocks:
            if block.error:
                raise block.error

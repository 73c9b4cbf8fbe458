"""Runs source -> radar -> function, for the commands."""

import threading
from collections.abc import Callable

from gnuradio import gr

from ..core.records import Record
from .base import ChunkSource
from .cw_radar import cw_radar
from .record_sink import RecordConsumer
from .vital_signs import PORT

_POLL_S = 0.1


def run_radar(
    source: ChunkSource,
    radar: cw_radar,
    deliver: Callable[[Record], None],
    on_tick: Callable[[], None] = lambda: None,
) -> None:
    """Run to the end, and raise whatever stopped a block."""
    sink = RecordConsumer(deliver)
    blocks = source, radar._publisher, sink
    for block in blocks:
        block._logs_errors = False
    flowgraph = gr.top_block()
    flowgraph.connect(source, radar)
    flowgraph.msg_connect(radar, PORT, sink, PORT)

    flowgraph.start()
    waiter = threading.Thread(target=flowgraph.wait)
    waiter.start()
    try:
        # A failed source just ends, so that what it did read is still reported.
        while waiter.is_alive() and not (radar.error or sink.error):
            waiter.join(_POLL_S)
            on_tick()
    finally:
        flowgraph.stop()
        waiter.join()
    for block in blocks:
        if block.error:
            raise block.error

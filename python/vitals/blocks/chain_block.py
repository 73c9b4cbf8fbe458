"""Runs a chain in a flowgraph: C++ blocks for its first steps, and a Python block for the rest."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr

from .. import _native
from ..chain import Chain
from ..core.arrays import Samples
from ..core.errors import InputError
from ..core.records import Record
from ..core.signal import Signal
from ..core.stage import Step
from ..frontends.calibration.iq import IqCorrection
from ..frontends.cw import Downconverter
from .base import Block, item_of
from .buffers import fit_buffers
from .messages import RECORDS_PORT, to_pmt
from .processing.corrections import iq_corrector
from .stream_clock import StreamClock

_BACKLOG_S = 30  # A walk is analysed all at once, and a radio goes on meanwhile.
_MOST_BYTES = 2**27


class RecordPublisher(Block):
    """The only producer of records, so that their order is repeatable and none is lost.

    It reports what is under way when the stream ends, while its messages still arrive. The
    scheduler ends a block without notice, but not while it can work. So one item is left unread
    until the inlet that feeds it is done.
    """

    def __init__(self, chain: Chain, first_step: int = 0) -> None:
        self.signal = signal = chain.signals[first_step]
        super().__init__([item_of(signal)] * signal.n_streams)
        self._chain, self._first_step = chain, first_step
        self._clock = StreamClock(signal.rate_hz)
        self.message_port_register_out(pmt.intern(RECORDS_PORT))
        self._is_ending = False
        size = np.dtype(item_of(self.signal)).itemsize
        self.inlets = [blocks.copy(size) for _ in range(self.signal.n_streams)]
        n_items = min(max(_BACKLOG_S * self.signal.rate_hz, 2**16 / size), _MOST_BYTES / size)
        for inlet in self.inlets:
            inlet.set_min_output_buffer(0, max(4, round(n_items)))

    def set_waveforms(self, waveforms: bool) -> None:
        """Add the waveform and aim records, where there are any. Any thread may call this."""
        if not isinstance(waveforms, int | float | np.number | np.bool_):  # "False" would be true.
            raise InputError(f"waveforms must be True or False, got {waveforms!r}")
        self._chain.stage.adds_waveforms = bool(waveforms)

    def start(self) -> bool:
        self._clock.restart()
        return True

    def stop(self) -> bool:
        for inlet in self.inlets:  # As in ChunkSource.stop().
            inlet.set_max_output_buffer(0, -1)
        return True

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        self._is_ending = any(
            inlet.detail().done() and inlet.nitems_written(0) <= self.nitems_read(0) + 1
            for inlet in self.inlets
        )
        return [1 if self._is_ending else 2] * ninputs

    def _work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        stage, taken = self._chain.stage, inputs if self._is_ending else [x[:-1] for x in inputs]
        for piece in self._clock.follow(self._pieces(taken, self.signal.rate_hz)):
            stage.start_utc = stage.start_utc or self._clock.start_utc
            self._publish(self._chain.process(piece, self._first_step))
        if self._is_ending:
            self._publish(stage.finish())
        return 0

    def _publish(self, records: Iterable[Record]) -> None:
        for record in records:
            self.message_port_pub(pmt.intern(RECORDS_PORT), to_pmt(record))


class ChainBlock(gr.hier_block2):
    """The chain's signal in; records out of the message port "records".

    With inputs, it takes that signal instead, and ahead are the blocks that make the chain's of it.
    """

    def __init__(
        self, chain: Chain, inputs: Signal | None = None, ahead: Sequence[Any] = ()
    ) -> None:
        signal = inputs or chain.signal
        size, width = np.dtype(item_of(signal)).itemsize, signal.n_streams
        streams = gr.io_signature(width, width, size)
        super().__init__(type(self).__name__, streams, gr.io_signature(0, 0, 0))
        ports = in_series(self, [(self, port) for port in range(width)], ahead)
        ports, n_native, natives = connect_native(self, ports, chain.steps)
        self._publisher = RecordPublisher(chain, n_native)
        pairs = zip(ports, self._publisher.inlets, strict=True)
        ports = [in_series(self, [port], [inlet])[0] for port, inlet in pairs]
        in_series(self, ports, [self._publisher])
        self._blocks = [*ahead, *natives, self._publisher]
        self._expose(self._publisher, RECORDS_PORT)

    @property
    def error(self) -> Exception | None:
        """What stopped the block, if anything did."""
        return first_error(self._blocks)

    def set_waveforms(self, waveforms: bool) -> None:
        """Add the waveform and aim records, where there are any."""
        self._publisher.set_waveforms(waveforms)

    def _expose(self, block: gr.basic_block, port: str) -> None:
        self.message_port_register_hier_out(port)
        self.msg_connect(block, port, self, port)


def connect(chain: Chain) -> ChainBlock:
    """It gives the records that chain.run() gives."""
    return ChainBlock(chain)


def first_error(some_blocks: Iterable[Any]) -> Exception | None:
    """A C++ block's error is its message, and GNU Radio's own blocks have none."""
    error = next(filter(None, (getattr(block, "error", None) for block in some_blocks)), None)
    return InputError(error) if isinstance(error, str) else error


def in_series(graph: Any, ports: Sequence[Any], series: Sequence[Any]) -> list[Any]:
    """Feed the ports to the first block, and each block to the next. Return what comes out."""
    for block in series:
        fit_buffers(block)
        for index, port in enumerate(ports):
            graph.connect(port, (block, index))
        ports = [block]
    return list(ports)


def connect_native(
    graph: Any, ports: Sequence[Any], steps: Sequence[Step]
) -> tuple[list[Any], int, list[Any]]:
    """Feed the ports through the first steps that have C++ blocks.

    Return the ports that come out, the number of those steps, and their blocks.
    """
    made: list[Any] = []
    for done, step in enumerate(steps):
        columns = [_native_blocks(step, column) for column in range(len(ports))]
        if None in columns:
            return list(ports), done, made
        pairs = zip(ports, columns, strict=True)
        ports = [in_series(graph, [port], series or ())[0] for port, series in pairs]
        made += [block for series in columns for block in series or ()]
    return list(ports), len(steps), made


def _native_blocks(step: Step, column: int) -> list[Any] | None:
    """Those that do the step's work on one channel, if there are any."""
    match step:
        case Downconverter(is_needed=False):
            return []
        case Downconverter(stays_real=True):
            ddc = _native.ddc(step.samp_rate, 0.0, step.out_rate)
            return [blocks.float_to_complex(), ddc, blocks.complex_to_real()]
        case Downconverter():
            make = _native.ddc_real if step.is_real else _native.ddc
            return [make(step.samp_rate, step.if_freq, step.out_rate)]
        case IqCorrection() if column:
            return []
        case IqCorrection(calibration=known):
            return [iq_corrector(known.gain, known.phase_deg, known.offset)]
    return None

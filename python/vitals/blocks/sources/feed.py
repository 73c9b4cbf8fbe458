"""Live samples from another program or a microcontroller, as a source."""

import queue
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import chain

import numpy as np
from gnuradio import gr

from ...core.arrays import Samples
from ...core.errors import InputError, check_range
from ...core.signal import Signal
from ...core.tags import SETTINGS, Tag
from ...radios.feeds.decoders import Binary, Lines
from ...radios.feeds.feed import Feed
from ...radios.feeds.ports import Pipe, Port, SerialPort
from ...radios.radio import BUFFER_S
from ...recordings.readers.raw import SampleType
from ..base import Block
from .base import LiveSource, check_duration

_TAG_HEADER = b"\xf0\x5f\x01"  # What gr-zeromq puts before the samples, to pass tags.


class _ByteSink(Block):
    def __init__(self, pieces: "queue.Queue[bytes]") -> None:
        super().__init__([np.uint8])
        self._queue = pieces

    def _work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        with suppress(queue.Full):
            self._queue.put(inputs[0].tobytes(), timeout=BUFFER_S)
            self.consume_each(len(inputs[0]))
        return 0


class ZeroMq:
    """Connects as a subscriber and as a puller. A sender answers only the one that suits it."""

    def __init__(self, address: str) -> None:
        from gnuradio import zeromq

        self._pieces: queue.Queue[bytes] = queue.Queue(64)
        self._graph, self._sinks, self._is_first = gr.top_block(), [], True
        for make in zeromq.sub_source, zeromq.pull_source:
            try:
                source = make(1, 1, address, round(1000 * BUFFER_S))
            except RuntimeError as error:
                raise InputError(
                    f"write it like zmq:tcp://127.0.0.1:5555, not 'zmq:{address}' ({error})"
                ) from error
            self._sinks.append(sink := _ByteSink(self._pieces))
            self._graph.connect(source, sink)
        self._graph.start()

    def read(self) -> bytes:
        try:
            data = self._pieces.get(timeout=BUFFER_S)
        except queue.Empty:
            return b""
        if self._is_first and data.startswith(_TAG_HEADER):
            raise InputError("the ZeroMQ sender puts tags among its samples; turn Pass Tags off")
        self._is_first = False
        return data

    def close(self) -> None:
        self._graph.stop()
        self._graph.wait()


def sample_type_of(address: str, name: str | None) -> SampleType | None:
    """None is lines of text."""
    is_serial = address.strip().startswith("serial:")
    return SampleType(name or "cf32_le") if name or not is_serial else None


def _opener(address: str) -> Callable[[], Port]:
    kind, _, rest = address.strip().partition(":")
    ports: dict[str, Callable[[str], Port]] = {"file": Pipe, "zmq": ZeroMq, "serial": SerialPort}
    if address.strip() == "stdin":
        return partial(Pipe, None)
    if kind not in ports or not rest:
        raise InputError(f"write stdin, file:PATH, zmq:ADDRESS or serial:PORT, not '{address}'")
    return partial(ports[kind], rest)


class FeedSource(LiveSource):
    def __init__(
        self,
        address: str,
        signal: Signal,
        kind: SampleType | None,
        duration_s: float,
        meta: dict[str, str],
    ) -> None:
        check_duration(duration_s)
        check_range("the sample rate", signal.rate_hz, 5, 1e10)
        is_serial = address.strip().startswith("serial:")
        self._feed = Feed(
            _opener(address),
            partial(Binary, kind.size, kind.decode) if kind else Lines,
            signal,
            is_serial,
        )
        self._settings = Tag(SETTINGS, {"feed": {"address": address, "samp_rate": signal.rate_hz}})
        super().__init__(signal, duration_s, meta)
        self._has_headroom = False  # The sender's full scale is unknown.

    def start(self) -> bool:
        self._play(self._marked(chain([self._settings], self._feed.start())))
        return super().start()

    def stop(self) -> bool:
        self._feed.stop()
        return super().stop()


class feed_source(FeedSource):
    """Live samples from stdin, file:PATH, zmq:ADDRESS or serial:PORT.

    sample_type is a name such as ci16_le. Without one, a serial port sends lines of text, and the
    others cf32_le.
    """

    def __init__(
        self, address: str, samp_rate: float, sample_type: str = "", *, duration_s: float = 0.0
    ) -> None:
        kind = sample_type_of(address, sample_type)
        signal = Signal("cw", samp_rate, is_real=bool(kind and kind.is_real), name=address)
        super().__init__(address, signal, kind, duration_s, {})

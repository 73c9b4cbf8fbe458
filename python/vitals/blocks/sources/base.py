"""What the sources share: streaming chunks, live markers, and pacing by the wall clock."""

import math
import time
from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

import pmt
from gnuradio.gr.gateway import py_io_signature

from ...core.arrays import Complex, Samples
from ...core.errors import check_range
from ...core.signal import Signal
from ...core.stage import Step
from ...core.tags import HEADROOM, IF_FREQ, MARKER, SETTINGS, Tag
from ...radios.levels import peak_dbfs
from ..base import item_of, on_dead_sink
from ..buffers import fit_buffers
from ..messages import tag_value
from ..queued import QueuedBlock

_Piece = TypeVar("_Piece", bound=Samples | Tag)

_IDLE_MS = 5

_GRACE_S = 0.2  # Of two signals sent together, the stop can be handled before the marker.
_TAIL_S = 0.5  # Of samples after the last marker, or the filters would keep it.
_PATIENCE_S = 1.0  # For that tail, from a device that is silent.

_PACE_S = 0.05
_MOST_BEHIND_S = 0.5  # Time for which the flowgraph was stopped is not made up for.


class ChunkSource(QueuedBlock):
    """Streams what _play() is given. An empty chunk hands control back to the scheduler.

    Every output but the first may be left unconnected.
    """

    def __init__(self, signal: Signal) -> None:
        super().__init__((), py_io_signature(1, signal.n_streams, [item_of(signal)]))
        self.signal, self._n_streams = signal, signal.n_streams
        self._facts = [Tag("rx_rate", float(signal.rate_hz))]
        if signal.carrier_hz and not signal.sweep:
            self._facts.append(Tag("rx_freq", float(signal.carrier_hz)))
        if signal.if_freq:
            self._facts.append(Tag(IF_FREQ, float(signal.if_freq)))
        self._size_buffers(signal.rate_hz)
        # After an empty chunk the scheduler would otherwise sleep for 250 ms.
        self.set_blkd_input_timer_value(_IDLE_MS)

    def start(self) -> bool:
        self._untold = self._facts.copy()
        return True

    def stop(self) -> bool:
        # GNU Radio has put a maximum here, and would ignore the minimum at the next start.
        self.set_max_output_buffer(-1)
        return True

    def _size_buffers(self, rate_hz: float) -> None:
        # A Python block downstream can hold the GIL; the buffer rides that out.
        vlen = self.signal.vlen or 1
        n_items = max(4, int(min(max(0.5 * rate_hz * vlen, 16384), 2**22)) // vlen)
        for port in range(self._n_streams):
            self.set_min_output_buffer(port, n_items)
        fit_buffers(self)

    def _behind(self) -> list[Any]:
        """The blocks, if any, that make its signal out of its streams."""
        return []

    def _take_over(self, steps: Sequence[Step]) -> Sequence[Step]:
        """From now on do those of its first steps that it does faster. Return the others."""
        return steps

    def _work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        while self._untold:
            self._tag(self._untold.pop(0), 0, len(outputs))
        return super()._work(inputs, outputs)


def check_duration(duration_s: float) -> None:
    """Call this before the device is opened."""
    check_range("the duration in seconds", duration_s, 0, 1e9)


class LiveSource(ChunkSource):
    """The base of the sources that read a device.

    It takes markers, and ends when a sink fails, or after duration_s unless that is 0. meta joins
    the settings.
    """

    def __init__(self, signal: Signal, duration_s: float, meta: dict[str, str]) -> None:
        super().__init__(signal)
        self.samp_rate, self.carrier_hz = signal.rate_hz, signal.carrier_hz
        self._has_headroom = not signal.vlen
        self._full_scale: float | None = None  # Of SC16 chunks.
        self._n_samples = round(duration_s * signal.rate_hz) if duration_s else 2**63
        self._meta = {"meta": meta} if meta else {}
        self._labels: deque[str] = deque()
        self._finish_s = math.inf
        self.message_port_register_in(pmt.intern("marker"))
        self.set_msg_handler(pmt.intern("marker"), self._on_marker)

    def start(self) -> bool:
        on_dead_sink.add(self._finish)
        return super().start()

    def stop(self) -> bool:
        on_dead_sink.discard(self._finish)
        return super().stop()

    def mark(self, label: str) -> None:
        """Put a marker on the next sample. Any thread may call this."""
        self._labels.append(str(label))

    def _work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        self.clear_finished()  # GNU Radio would end a source along with the sender of its markers.
        return super()._work(inputs, outputs)

    def _finish(self) -> None:
        """End the stream, so that all that was received is still analysed and recorded."""
        self._finish_s = min(self._finish_s, time.monotonic() + _GRACE_S)

    def _on_marker(self, message: Any) -> None:
        value = tag_value(message)
        if isinstance(value, tuple) and value:  # GNU Radio's buttons and edit boxes send pairs.
            value = value[-1]
        label = value.get("label") if isinstance(value, dict) else value
        self.mark(str(label) if isinstance(label, str | int | float) else "marker")

    def _marked(self, items: Iterator[Complex | Tag]) -> Iterator[Complex | Tag]:
        left, due, tail = self._n_samples, 0, 0
        for item in items:
            if isinstance(item, Tag):
                yield Tag(SETTINGS, item.value | self._meta) if item.key == SETTINGS else item
                continue
            overdue_s = time.monotonic() - self._finish_s
            for _ in range(len(self._labels)):
                tail = round(_TAIL_S * self.samp_rate)
                yield Tag(MARKER, self._labels.popleft())
            if overdue_s >= 0:
                left = min(left, max(tail, len(item)))
            if due <= 0 and self._has_headroom and len(item):
                due = round(self.samp_rate / 2)
                if math.isfinite(peak := float(peak_dbfs(item, self._full_scale).max())):
                    yield Tag(HEADROOM, -peak)
            yield item[:left]
            left, due, tail = left - len(item), due - len(item), tail - len(item)
            if left <= 0 or (not len(item) and overdue_s > _PATIENCE_S):
                return


def check_speed(speed: float) -> None:
    check_range("the speed", speed, 0, 1e6)


def paced(chunks: Iterator[_Piece], samp_rate: float, speed: float) -> Iterator[_Piece]:
    """speed is times real time, and 0 is as fast as possible."""
    check_speed(speed)
    return _in_time(chunks, samp_rate * speed) if speed else chunks


def _in_time(chunks: Iterator[Any], samples_per_s: float) -> Iterator[Any]:
    """A stock throttle would hold slow streams back for half a minute."""
    size = max(1, int(_PACE_S * samples_per_s))
    due = time.monotonic()
    for chunk in chunks:
        if isinstance(chunk, Tag):
            yield chunk
            continue
        for start in range(0, len(chunk), size):
            piece = chunk[start : start + size]
            due = max(due, time.monotonic() - _MOST_BEHIND_S) + len(piece) / samples_per_s
            time.sleep(max(0.0, due - time.monotonic()))
            yield piece

"""The base of the sources that read a device."""

import math
import time
from collections import deque
from collections.abc import Iterator
from typing import Any

import pmt

from ..core.arrays import Complex, Samples
from ..core.errors import check_range
from ..core.signal import Signal
from ..core.tags import HEADROOM, MARKER, SETTINGS, Tag
from ..radios.levels import peak_dbfs
from .chunk_source import ChunkSource
from .messages import tag_value

_GRACE_S = 0.2  # Of two signals sent together, the stop can be handled before the marker.
_TAIL_S = 0.5  # Of samples after the last marker, or the filters would keep it.
_PATIENCE_S = 1.0  # For that tail, from a device that is silent.


def check_duration(duration_s: float) -> None:
    """Call this before the device is opened."""
    check_range("the duration in seconds", duration_s, 0, 1e9)


class LiveSource(ChunkSource):
    """It takes markers, and ends after duration_s unless that is 0. meta joins the settings."""

    def __init__(self, signal: Signal, duration_s: float, meta: dict[str, str]) -> None:
        super().__init__(signal)
        self.samp_rate, self.carrier_hz = signal.rate_hz, signal.carrier_hz
        self._has_headroom = not signal.vlen
        self._n_samples = round(duration_s * signal.rate_hz) if duration_s else 2**63
        self._meta = {"meta": meta} if meta else {}
        self._labels: deque[str] = deque()
        self._finish_s = math.inf
        self.message_port_register_in(pmt.intern("marker"))
        self.set_msg_handler(pmt.intern("marker"), self._on_marker)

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
                if math.isfinite(peak := float(peak_dbfs(item).max())):
                    yield Tag(HEADROOM, -peak)
            yield item[:left]
            left, due, tail = left - len(item), due - len(item), tail - len(item)
            if left <= 0 or (not len(item) and overdue_s > _PATIENCE_S):
                return

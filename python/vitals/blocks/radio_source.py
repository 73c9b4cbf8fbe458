"""A radio that transmits the tone, as a source of what it receives."""

from collections import deque
from collections.abc import Iterator
from typing import Any

import pmt

from ..core.arrays import Complex, Samples
from ..core.errors import check_range, log
from ..core.tags import MARKER, SETTINGS, Tag
from ..radios.setup import Setup
from ..radios.stream import RadioStream
from ..radios.transceiver import Transceiver
from .chunk_source import ChunkSource
from .fatal_signals import before_fatal_signals
from .messages import tag_value


class RadioSource(ChunkSource):
    def __init__(self, setup: Setup, duration_s: float, meta: dict[str, str]) -> None:
        check_range("the duration in seconds", duration_s, 0, 1e9)
        transceiver = Transceiver(setup)
        self._stream = RadioStream(transceiver)
        self.samp_rate, self.if_freq = transceiver.samp_rate, transceiver.if_freq
        self.carrier_hz = transceiver.carrier_hz
        super().__init__(self.samp_rate, self.carrier_hz, width=len(setup.roles))
        self._n_samples = round(duration_s * self.samp_rate) if duration_s else 2**63
        self._meta = {"meta": meta} if meta else {}
        self._labels: deque[str] = deque()
        self._is_finishing = False
        self._is_hardware = transceiver.radio.is_real_time
        self.message_port_register_in(pmt.intern("marker"))
        self.set_msg_handler(pmt.intern("marker"), self._on_marker)

    def mark(self, label: str) -> None:
        """Put a marker on the next sample. Any thread may call this."""
        self._labels.append(str(label))

    def start(self) -> bool:
        self._play(self._marked(self._stream.start()))
        return super().start()

    def stop(self) -> bool:
        self._stream.stop()
        if self._stream.stop_error:
            self._fail(self._stream.stop_error)
        return super().stop()

    def _work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        self.clear_finished()  # GNU Radio would end a source along with the sender of its markers.
        return super()._work(inputs, outputs)

    def _finish(self) -> None:
        """End the stream, so that all that was received is still analysed and recorded."""
        self._is_finishing = True

    def _on_marker(self, message: Any) -> None:
        value = tag_value(message)
        if isinstance(value, tuple) and value:  # GNU Radio's buttons and edit boxes send pairs.
            value = value[-1]
        label = value.get("label") if isinstance(value, dict) else value
        self.mark(str(label) if isinstance(label, str | int | float) else "marker")

    def _marked(self, items: Iterator[Complex | Tag]) -> Iterator[Complex | Tag]:
        left = self._n_samples
        for item in items:
            if isinstance(item, Tag):
                yield Tag(SETTINGS, item.value | self._meta) if item.key == SETTINGS else item
                continue
            while self._labels:
                yield Tag(MARKER, self._labels.popleft())
            yield item[:left]
            left -= len(item)
            if left <= 0 or (self._is_finishing and not self._labels):
                return


class radio_source(RadioSource):
    """Transmits a tone at the IF while the flowgraph runs. docs/radios.md has the parameters.

    samp_rate, if_freq and carrier_hz hold what the radio made of them.
    """

    def __init__(
        self,
        radio: str,
        samp_rate: float,
        carrier_hz: float,
        if_freq: float,
        *,
        tx_gain_db: float | None = None,
        rx_gain_db: float | None = None,
        rx_port: str | None = None,
        tx_port: str | None = None,
        rx2: str = "off",
        cancel_leakage: bool = False,
        outside_tone: bool = False,
        duration_s: float = 0.0,
    ) -> None:
        setup = Setup(
            radio,
            carrier_hz,
            samp_rate,
            if_freq,
            tx_gain_db,
            rx_gain_db,
            rx2,
            cancel_leakage,
            outside_tone,
            rx_port=rx_port or None,
            tx_port=tx_port or None,
        )
        super().__init__(setup, duration_s, {})
        if self._is_hardware:
            before_fatal_signals(self._stream.stop)
        # The next block needs only the right ratio of the two.
        if abs((actual := self.if_freq * samp_rate / self.samp_rate) - if_freq) > 1e-4:
            log.warning("the tone is at %.6f Hz; give the next block that as its IF", actual)

"""The block that turns a channel into records."""

from typing import Any

import numpy as np
import pmt

from ..core.arrays import Samples
from ..core.errors import InputError
from ..core.records import Record
from ..core.stage import Stage
from ..core.tags import GAP, HEADROOM, MARKER, SETTINGS, Tag
from ..physiology.vital_signs import VitalSigns
from .base import Block
from .messages import to_pmt
from .stream_clock import StreamClock

PORT = "records"


class RecordPublisher(Block):
    """The only producer of records, so that their order is repeatable and none is lost."""

    def __init__(
        self, stage: Stage, samp_rate: float, n_inputs: int = 1, item: Any = np.complex64
    ) -> None:
        super().__init__([item] * n_inputs)
        self._stage, self._samp_rate = stage, samp_rate
        self._clock = StreamClock(samp_rate)
        self.message_port_register_out(pmt.intern(PORT))

    def set_waveforms(self, waveforms: bool) -> None:
        """Add the waveform and aim records, where there are any. Any thread may call this."""
        if not isinstance(waveforms, int | float | np.number | np.bool_):  # "False" would be true.
            raise InputError(f"waveforms must be True or False, got {waveforms!r}")
        self._stage.adds_waveforms = bool(waveforms)

    def start(self) -> bool:
        self._clock.restart()
        return True

    def _work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        for piece in self._clock.follow(self._pieces(inputs, self._samp_rate), len(inputs)):
            if isinstance(piece, Tag):
                self._heed(piece)
                continue
            self._stage.start_utc = self._stage.start_utc or self._clock.start_utc
            self._publish(self._process(piece))
        return 0

    def _process(self, piece: list[Samples]) -> list[Record]:
        return self._stage.process(*piece)

    def _publish(self, records: list[Record]) -> None:
        for record in records:
            self.message_port_pub(pmt.intern(PORT), to_pmt(record))

    def _heed(self, tag: Tag) -> None:
        if tag.key == GAP:
            self._stage.interrupt(
                tag.value if isinstance(tag.value, str) else "samples are missing"
            )
            self._stage.headroom_db = None
        elif tag.key == HEADROOM and isinstance(tag.value, float):
            self._stage.headroom_db = tag.value
        elif tag.key == MARKER:
            self._stage.mark(str(tag.value))
        elif tag.key == SETTINGS and isinstance(tag.value, dict):
            self._stage.settings = tag.value | self._stage.settings


class vital_signs(RecordPublisher):
    """One slow complex channel in; records out of the message port "records"."""

    def __init__(
        self,
        samp_rate: float,
        carrier_hz: float = 0.0,
        *,
        method: str = "beats",
        centre_method: str = "circle",
    ) -> None:
        super().__init__(VitalSigns(samp_rate, carrier_hz, method, centre_method), samp_rate)

"""The base of the blocks that measure a sliding window, and send a message each second."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
import pmt

from ..core.arrays import Samples
from ..core.records import Record
from ..core.tags import GAP, Tag
from .base import Block
from .messages import to_pmt
from .stream_clock import StreamClock


class _Estimator(Protocol):
    def process(self, samples: Samples, /) -> list[Record]: ...


class WindowBlock(Block):
    def __init__(
        self, make_estimator: Callable[[], _Estimator], samp_rate: float, item: Any, port: str
    ) -> None:
        self._make_estimator, self._samp_rate, self._port = (
            make_estimator,
            samp_rate,
            pmt.intern(port),
        )
        self._is_real = item is np.float32
        self.start()  # Bad settings fail now.
        super().__init__([item])
        self.message_port_register_out(self._port)

    def start(self) -> bool:
        self._estimator, self._clock = self._make_estimator(), StreamClock(self._samp_rate)
        self._is_broken = False
        return True

    def _work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        for piece in self._clock.follow(self._pieces(inputs, self._samp_rate)):
            if isinstance(piece, Tag):
                self._is_broken |= piece.key == GAP
                continue
            samples = piece[:, 0] if self._is_real else piece
            if self._is_broken:  # No window that holds a NaN gives a result.
                samples[0], self._is_broken = np.nan, False
            for record in self._estimator.process(samples):
                self.message_port_pub(self._port, to_pmt(record))
        return 0

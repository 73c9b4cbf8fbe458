"""The block that records sweeps as SigMF."""

import os
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Samples
from ..core.sweeps import SweepFormat
from ..core.tags import Tag
from ..recordings.sweeps_writer import SweepWriter
from .base import Block
from .stream_clock import StreamClock


class sweep_sink(Block):
    """Records vectors of channels x steps with their gaps, markers and settings, for `analyze`."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        freqs_hz: ArrayLike,
        sweep_rate: float,
        n_channels: int = 1,
        *,
        overwrite: bool = False,
    ) -> None:
        form = SweepFormat.of_sweeps(freqs_hz, sweep_rate, n_channels)
        super().__init__([(np.complex64, form.n_channels * form.n_steps)])
        self._writer = SweepWriter(Path(path), form, overwrite)
        self._sweep_rate, self._clock = form.frame_rate_hz, StreamClock(form.frame_rate_hz)

    def start(self) -> bool:
        self._clock.restart()
        return True

    def stop(self) -> bool:
        try:
            self._writer.close()
        except OSError as error:
            self._fail(error)
        return True

    def _work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        for piece in self._clock.follow(self._pieces(inputs, self._sweep_rate), 1):
            if isinstance(piece, Tag):
                self._writer.note(piece)
            else:
                self._writer.start_utc = self._clock.start_utc
                self._writer.write(piece[0])
        return 0

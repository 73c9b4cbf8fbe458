"""The block that records SigMF."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from ..core.arrays import Samples
from ..core.choices import channel_roles, check_spacing
from ..core.tags import Tag
from ..recordings.sigmf_writer import SigmfFiles, SigmfWriter
from .base import Block
from .stream_clock import StreamClock


class SigmfSink(Block):
    """Writes its inputs side by side."""

    def __init__(self, in_sig: list[Any], writer: SigmfFiles, samp_rate: float) -> None:
        super().__init__(in_sig)
        self._writer, self._samp_rate, self._clock = writer, samp_rate, StreamClock(samp_rate)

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
        for piece in self._clock.follow(self._pieces(inputs, self._samp_rate), len(inputs)):
            if isinstance(piece, Tag):
                self._writer.note(piece)
            else:
                self._writer.start_utc = self._clock.start_utc
                self._writer.write(np.column_stack(piece))
        return 0


class recording_sink(SigmfSink):
    """Records complex samples with their gaps, markers and settings, for `analyze`.

    With rx2 "reference" or "antenna" it has a second input. spacing_m is between two antennas.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        samp_rate: float,
        carrier_hz: float = 0.0,
        if_freq: float = 0.0,
        *,
        rx2: str = "off",
        overwrite: bool = False,
        spacing_m: float = 0.0,
    ) -> None:
        roles = channel_roles(rx2)
        check_spacing(spacing_m)
        writer = SigmfWriter(
            Path(path), samp_rate, carrier_hz, if_freq, roles, overwrite, spacing_m=spacing_m
        )
        super().__init__([np.complex64] * len(roles), writer, samp_rate)

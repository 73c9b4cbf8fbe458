"""The block that records sweeps as SigMF."""

import os
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..core.sweeps import SweepFormat
from ..recordings.sweeps_writer import SweepWriter
from .recording_sink import SigmfSink


class sweep_sink(SigmfSink):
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
        item = np.complex64, form.n_channels * form.n_steps
        super().__init__([item], SweepWriter(Path(path), form, overwrite), form.frame_rate_hz)

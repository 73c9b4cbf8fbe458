"""Plays a file of sweeps, as fast as the flowgraph takes it."""

from ..core.errors import InputError
from ..recordings.sweeps import Sweeps
from .chunk_source import ChunkSource


class sweep_source(ChunkSource):
    """Streams what open_sweeps() opened, as complex vectors of channels x steps."""

    def __init__(self, sweeps: Sweeps) -> None:
        if not isinstance(sweeps, Sweeps):
            raise InputError(f"no sweeps are open: got {sweeps!r}, not open_sweeps(FILE)")
        form = sweeps.format
        super().__init__(form.frame_rate_hz, 0.0, vlen=form.n_channels * form.n_steps)
        self._play(sweeps._tagged_chunks())

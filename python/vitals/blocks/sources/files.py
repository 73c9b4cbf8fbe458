"""The blocks that play a file, as fast as the flowgraph takes it."""

from ...core.errors import InputError
from ...recordings.opening import Recording, Sweeps
from .base import ChunkSource


class recording_source(ChunkSource):
    """Streams what open_recording() opened: complex, or float if the recording is real.

    There is an output for each antenna, and then one for the reference if it has one.
    """

    def __init__(self, recording: Recording) -> None:
        if not isinstance(recording, Recording):
            raise InputError(f"no recording is open: got {recording!r}, not open_recording(FILE)")
        super().__init__(recording.signal)
        self._play(recording.pieces())


class sweep_source(ChunkSource):
    """Streams what open_sweeps() opened, as complex vectors of channels x steps."""

    def __init__(self, sweeps: Sweeps) -> None:
        if not isinstance(sweeps, Sweeps):
            raise InputError(f"no sweeps are open: got {sweeps!r}, not open_sweeps(FILE)")
        super().__init__(sweeps.signal)
        self._play(sweeps.pieces())

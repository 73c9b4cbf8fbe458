"""Plays a recording, as fast as the flowgraph takes it."""

from ..core.errors import InputError
from ..recordings.recording import Recording
from .chunk_source import ChunkSource


class recording_source(ChunkSource):
    """Streams what open_recording() opened: complex, or float if the recording is real.

    There is an output for each antenna, and then one for the reference if it has one.
    """

    def __init__(self, recording: Recording) -> None:
        if not isinstance(recording, Recording):
            raise InputError(f"no recording is open: got {recording!r}, not open_recording(FILE)")
        width = recording.n_antennas + recording.has_reference
        super().__init__(recording.samp_rate, recording.carrier_hz, recording.is_real, width)
        self._play(recording._tagged_chunks())

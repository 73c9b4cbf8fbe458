"""Plays a recording, as fast as the flowgraph takes it."""

from ..core.errors import InputError
from ..recordings.recording import Recording
from .base import ChunkSource


class recording_source(ChunkSource):
    """Streams what open_recording() opened: complex, or float if the recording is real."""

    def __init__(self, recording: Recording) -> None:
        if not isinstance(recording, Recording):
            raise InputError(f"no recording is open: got {recording!r}, not open_recording(FILE)")
        super().__init__(
            recording.chunks(), recording.is_real, recording.samp_rate, recording.carrier_hz
        )

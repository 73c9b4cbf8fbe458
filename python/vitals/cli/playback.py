"""Plays a recording, with its I and Q corrected if asked, into a radar."""

import argparse
from collections.abc import Callable
from typing import Any

from ..blocks.recording_source import recording_source
from ..blocks.runner import Run
from ..blocks.sweep_source import sweep_source
from ..core.records import Record
from ..recordings.recording import Recording
from ..recordings.sweeps import Sweeps
from .options import iq_corrector_from


class Playback:
    def __init__(self, file: Recording | Sweeps, args: argparse.Namespace) -> None:
        self._source: sweep_source | recording_source
        if isinstance(file, Sweeps):
            self._corrector = iq_corrector_from(args, 0)
            self._source, self._width = sweep_source(file), 1
            self.duration_s = file.n_frames / file.format.frame_rate_hz
        else:
            self._corrector = iq_corrector_from(args, file.n_antennas, file.is_real)
            self._source, self._width = recording_source(file), file.n_antennas + file.has_reference
            self.duration_s = file.n_samples / file.samp_rate

    def into(self, radar: Any, deliver: Callable[[Record], None], first: Any = None) -> Run:
        """first is a block that takes the samples in the radar's place."""
        run = Run(self._source, radar, deliver)
        ports: list[Any] = [(self._source, port) for port in range(self._width)]
        if self._corrector:
            run.feed(ports[:1], self._corrector)
            ports[0] = self._corrector
        run.feed(ports, first)
        return run

"""Opens a radar's file for a command, which does not know yet whether it holds CW or sweeps."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..core.arrays import Samples
from ..core.choices import PLAIN
from ..core.errors import InputError
from ..core.signal import Signal
from .recording import Recording, open_files, recording_of
from .stream import Hints
from .sweeps import Sweeps

_LOOPBACK_S = 15


@dataclass(frozen=True)
class FileOptions:
    """What a file does not say, or says wrongly. The names are the command line's."""

    rate: float | None = None
    carrier: float | None = None
    if_freq: float | None = None
    iq: str | None = None
    sample_type: str | None = None
    channel: int | None = None
    setup: str | None = None

    def open(self, path: str, q_path: str | None = None) -> Recording | Sweeps:
        stream = open_files(path, q_path, Hints(self.rate, self.iq, self.sample_type))
        if stream.axis:
            for option, value in ("--if", self.if_freq), ("--setup", self.setup):
                if value is not None:
                    raise InputError(f"{path} holds sweeps, and {option} is for CW; leave it out")
            return Sweeps(Path(path), stream, self.rate, self.carrier, self.channel)
        if self.setup and self.setup != PLAIN and self.channel is not None:
            raise InputError("--setup takes all channels, and --channel only one; leave either out")
        if self.setup:
            stream = replace(stream, setup=None if self.setup == PLAIN else self.setup)
        settled = self.rate, self.carrier, self.if_freq, self.channel
        return recording_of(Path(path), stream, *settled, all_antennas=True)

    def loopback(self, path: str, like: Signal) -> Samples:
        """The start of a recording of the transmitter alone."""
        loopback = self.open(path)
        if not isinstance(loopback, Recording):
            raise InputError(f"--loopback is for CW, and {path} holds sweeps; leave it out")
        if loopback.samp_rate != like.rate_hz:
            raise InputError(f"{path} has another sample rate; record both in the same way")
        chunks, n = [], 0
        for chunk in loopback.chunks():
            chunks.append(chunk)
            if (n := n + len(chunk)) >= _LOOPBACK_S * like.rate_hz:
                break
        return np.concatenate(chunks)

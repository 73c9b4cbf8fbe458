"""The FPGA's transmit core: a buffer from the host, or its own tone generators (DDS)."""

import errno
from collections import deque
from dataclasses import dataclass

import numpy as np

UNDERFLOW = 1
DDS_PERIOD = 1 << 16  # The phase accumulator has 16 bits.


@dataclass
class Tone:
    step: int = 0
    scale: float = 0.0
    phase_millidegrees: int = 0


class Loop:
    """A waveform, one row per channel, played over and over."""

    def __init__(self, waveform, start=0):
        self.waveform = waveform
        self._position = start
        self._tiled = waveform

    def skip(self, n):
        self._position = (self._position + n) % self.waveform.shape[1]

    def play(self, n):
        start, period = self._position, self.waveform.shape[1]
        if start + n > self._tiled.shape[1]:
            self._tiled = np.tile(self.waveform, n // period + 2)
        self.skip(n)
        return self._tiled[:, start : start + n]


class Stream:
    """Blocks played once each, with silence when they run out."""

    def __init__(self, on_underflow):
        self.blocks = deque()
        self._on_underflow = on_underflow

    def append(self, waveform):
        self.waveform = waveform
        self.blocks.append(waveform)

    def backlog(self):
        return sum(block.shape[1] for block in self.blocks)

    def skip(self, n):
        self._take(n)

    def play(self, n):
        pieces, missing = self._take(n)
        return np.hstack([*pieces, np.zeros((len(self.waveform), missing), np.complex64)])

    def _take(self, n):
        pieces = []
        while n and self.blocks:
            block = self.blocks.popleft()
            if block.shape[1] > n:
                self.blocks.appendleft(block[:, n:])
            pieces.append(block[:, :n])
            n -= pieces[-1].shape[1]
        if n:
            self._on_underflow()
        return pieces, n


class Transmitter:
    def __init__(self, channels, rng):
        self._channels = channels
        self._rng = rng
        self.tones = [Tone() for _ in range(4 * channels)]  # Per channel: I, I, Q, Q.
        self.selected = "dds"  # Or "buffer", or "zero".
        self.buffers_count = 4
        self.status = self.opens = 0
        self.is_owned = False
        self._buffer = self._dds = None

    def source(self):
        """Return the Loop or Stream that is playing, or None."""
        if self.selected == "buffer":
            return self._buffer
        if self.selected == "zero" or not any(tone.scale for tone in self.tones):
            return None
        self._dds = self._dds or Loop(self._dds_waveform())
        return self._dds

    def active_channels(self):
        if self.selected == "buffer":
            return {rail // 2 for rail in self._clipping} if self._buffer else set()
        sounding = {index // 4 for index, tone in enumerate(self.tones) if tone.scale}
        return sounding if self.selected == "dds" else set()

    def set_tone(self, index, **fields):
        vars(self.tones[index]).update(fields)
        self._dds = None

    def enable_dds(self, is_on):
        """One switch serves every tone, and it takes the converter away from any buffer."""
        self.selected = "dds" if is_on else "zero"

    def open(self, size, rails, is_cyclic):
        self._clipping, self._is_cyclic, self._depth = rails, is_cyclic, self.buffers_count
        self.selected, self._buffer = "buffer", None
        self.is_owned = True
        self.opens += 1

    def close(self):
        self.selected, self._buffer = "dds", None
        self.is_owned = False

    def push(self, data):
        """Queue a block. Returns False if there is no room yet."""
        if self._is_cyclic:
            if self._buffer:
                raise OSError(errno.EBUSY, "a cyclic buffer takes one block")
            waveform = self._decode(data)
            self._buffer = Loop(waveform, int(self._rng.integers(waveform.shape[1])))
            return True
        stream = self._buffer or Stream(self._underflow)
        if len(stream.blocks) >= self._depth:
            return False
        stream.append(self._decode(data))
        self._buffer = stream
        return True

    def _underflow(self):
        self.status |= UNDERFLOW

    def _decode(self, data):
        """The converter takes the top 12 of the 16 bits."""
        codes = np.frombuffer(data, "<i2").reshape(-1, len(self._clipping)) >> 4
        rails = np.zeros((self._channels, len(codes), 2), np.float32)
        for column, rail in enumerate(self._clipping):
            rails[rail // 2, :, rail % 2] = codes[:, column]
        return (rails / 2048).view(np.complex64)[..., 0]

    def _dds_waveform(self):
        waveform = np.zeros((self._channels, DDS_PERIOD), np.complex64)
        for index, tone in enumerate(self.tones):
            turns = tone.step * np.arange(DDS_PERIOD) / DDS_PERIOD + tone.phase_millidegrees / 360e3
            waveform[index // 4] += (
                (1j if index & 2 else 1) * tone.scale * np.sin(2 * np.pi * turns)
            )
        return waveform

"""WAV and the other sound formats of libsndfile."""

import re
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...core.arrays import Samples
from ...core.errors import log, require
from ...core.files import check_unpacked
from ..stream import Hints, Stream
from ..tables.columns import Column, choose, combine, describe

_BLOCK_FRAMES = 16384
_FLAC_FRAMES = 1024  # A damaged FLAC file loses the block in which it fails.
_RAW_SUBTYPES = {"PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"}
# How libsndfile's log shows a chunk of samples whose length is not the stated one.
_WRONG_LENGTH = re.compile(r"(?:data|SSND|riff) : \d+ \(should be|wasn't closed|not match")


def open_sound(path: Path, hints: Hints) -> Stream:
    soundfile = require("soundfile", "reading sound files")
    info = soundfile.info(str(path))
    columns = [Column(str(number + 1)) for number in range(info.channels)]
    contents = f"channels {describe(columns)}"
    chosen = choose(columns, hints.iq, contents)
    is_unclosed = not info.frames and info.format in ("WAV", "WAVEX")
    offset = _data_offset(path) if is_unclosed and info.subtype in _RAW_SUBTYPES else None
    size = _FLAC_FRAMES if info.format == "FLAC" else _BLOCK_FRAMES

    def blocks() -> Iterator[Samples]:
        with path.open("rb") as file, opened(file) as sound:
            n_bytes, file_bytes = 0, path.stat().st_size
            try:
                while len(block := sound.read(size, "float32", always_2d=True)):
                    check_unpacked(n_bytes := n_bytes + block.nbytes, file_bytes)
                    yield block
            except soundfile.LibsndfileError:
                log.warning("%s is damaged or cut short; the samples end there", path)

    def opened(file: Any) -> Any:
        if offset is None:
            return soundfile.SoundFile(str(path))
        layout = info.samplerate, info.channels, info.subtype, "LITTLE", "RAW"
        return soundfile.SoundFile(_Tail(file, offset), "r", *layout)

    def chunks() -> Iterator[Samples]:
        return (combine([block[:, [index]] for index in chosen]) for block in blocks())

    with path.open("rb") as file, opened(file) as sound:
        n_frames = sound.frames
    if n_frames and (offset or _WRONG_LENGTH.search(info.extra_info)):
        log.warning("%s is not as long as its header says; reading what it holds", path)
    return Stream(chunks, n_frames, len(chosen) == 1, contents, samp_rate=info.samplerate)


def _data_offset(path: Path) -> int | None:
    """Where the samples start. An interrupted recorder leaves their length at zero."""
    with path.open("rb") as file:
        if file.read(12)[:4] != b"RIFF":
            return None
        while len(header := file.read(8)) == 8:
            name, size = struct.unpack("<4sI", header)
            if name == b"data":
                return file.tell()
            file.seek(size + size % 2, 1)
    return None


class _Tail:
    """A file from an offset on, as libsndfile wants to see samples that have no header."""

    def __init__(self, file: Any, offset: int) -> None:
        self._file, self._offset = file, offset
        self.readinto = file.readinto
        file.seek(offset)

    def seek(self, position: int, whence: int = 0) -> None:
        self._file.seek(position + (self._offset if whence == 0 else 0), whence)

    def tell(self) -> int:
        return int(self._file.tell() - self._offset)

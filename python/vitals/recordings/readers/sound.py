"""WAV and the other sound formats of libsndfile."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...core.arrays import Samples
from ...core.errors import log, require
from ...core.files import check_unpacked
from ..containers.riff import wave_in
from ..containers.stored_array import Extent
from ..file_names import as_carrier, stated_in_name
from ..stream import Hints, Stream
from ..tables.columns import Column, choose, combine, describe

_BLOCK_FRAMES = 16384
_FLAC_FRAMES = 1024  # A damaged FLAC file loses the block in which it fails.
_RAW_SUBTYPES = {"PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW", "ALAW"}
# How libsndfile's log shows a chunk of samples whose length is not the stated one.
_WRONG_LENGTH = re.compile(r"(?:data|SSND|riff) : \d+ \(should be|wasn't closed|not match")


def open_sound(path: Path, hints: Hints) -> Stream:
    soundfile = require("soundfile", "reading sound files")
    info = soundfile.info(str(path))
    columns = [Column(str(number + 1)) for number in range(info.channels)]
    contents = f"channels {describe(columns)}"
    chosen = choose(columns, hints.iq, contents)
    wave = wave_in(path)
    found = (
        wave.samples if wave and not wave.is_as_stated and info.subtype in _RAW_SUBTYPES else None
    )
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
        if found is None:
            return soundfile.SoundFile(str(path))
        layout = info.samplerate, info.channels, info.subtype, "LITTLE", "RAW"
        return soundfile.SoundFile(_Part(file, found), "r", *layout)

    def chunks() -> Iterator[Samples]:
        return (combine([block[:, [index]] for index in chosen]) for block in blocks())

    with path.open("rb") as file, opened(file) as sound:
        n_frames = sound.frames
    if n_frames and (found or _WRONG_LENGTH.search(info.extra_info)):
        log.warning("%s is not as long as its header says; reading what it holds", path)
    stated = stated_in_name(path)
    return Stream(
        chunks,
        n_frames,
        len(chosen) == 1,
        contents,
        samp_rate=info.samplerate,
        # The name comes first, since the chunk has only 32 bits.
        carrier_hz=stated.carrier_hz or as_carrier(wave.centre_hz if wave else None),
        start_utc=stated.start_utc,
    )


class _Part:
    """Some bytes of a file, as libsndfile wants to see samples that have no header."""

    def __init__(self, file: Any, extent: Extent) -> None:
        self._file, self._extent = file, extent
        self.readinto = file.readinto
        file.seek(extent.start)

    def seek(self, position: int, whence: int = 0) -> None:
        self._file.seek(
            position + (self._extent.start, self._file.tell(), self._extent.end)[whence]
        )

    def tell(self) -> int:
        return int(self._file.tell() - self._extent.start)

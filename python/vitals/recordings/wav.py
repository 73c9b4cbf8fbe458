"""WAV and the other sound formats of libsndfile."""

from collections.abc import Iterator
from pathlib import Path

from ..core.arrays import Samples
from ..core.errors import require
from .columns import Column, choose, combine, describe
from .stream import CHUNK_SAMPLES, Hints, Stream


def open_sound(path: Path, hints: Hints) -> Stream:
    soundfile = require("soundfile", "reading sound files")
    info = soundfile.info(str(path))
    columns = [Column(str(number + 1)) for number in range(info.channels)]
    contents = f"channels {describe(columns)}"
    chosen = choose(columns, hints.iq, contents)

    def chunks() -> Iterator[Samples]:
        for block in soundfile.blocks(str(path), CHUNK_SAMPLES, dtype="float32", always_2d=True):
            yield combine([block[:, [index]] for index in chosen])

    return Stream(chunks, info.frames, len(chosen) == 1, contents, samp_rate=info.samplerate)

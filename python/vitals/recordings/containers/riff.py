"""The chunks of a WAV file, and where its samples really end.

A length in its header is too short if the recorder was interrupted, or wrote over 4 GiB.
"""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from .stored_array import Extent, mapped

_MOST_CHUNKS = 256
_TAIL_BYTES = 1 << 20
# What editors and taggers put after the samples.
_TRAILER = re.compile(rb"LIST|[iI][dD]3 |ID3[\2-\4]\0|cue |bext|iXML|smpl|auxi|JUNK|_PMX|APETAGEX")
_ID3V1_BYTES = 128


@dataclass(frozen=True)
class Wave:
    samples: Extent
    is_as_stated: bool
    centre_hz: float | None


def wave_in(path: Path) -> Wave | None:
    file = mapped(path)
    if file.head(4) not in (b"RIFF", b"RF64"):
        return None
    chunks = {name: (body, size) for name, body, size in reversed([*_chunks(file.part(12))])}
    if b"data" not in chunks:
        return None
    body, stated = chunks[b"data"]
    if b"ds64" in chunks:
        stated = int.from_bytes(chunks[b"ds64"][0].part(8).head(8), "little")
    # Not every writer pads an odd length.
    is_as_stated = stated <= len(body) and any(
        _is_trailer(body.part(end)) for end in (stated, stated + stated % 2)
    )
    samples = body.part(0, stated if is_as_stated else _length(body))
    return Wave(samples, is_as_stated, _centre(*chunks[b"auxi"]) if b"auxi" in chunks else None)


def _chunks(rest: Extent) -> Iterator[tuple[bytes, Extent, int]]:
    """Each name, all that follows its header, and its stated length."""
    for _ in range(_MOST_CHUNKS):
        if len(rest) < 8 or not re.fullmatch(rb"[ -~]{4}", rest.head(4)):
            return
        name, size = struct.unpack("<4sI", rest.head(8))
        yield name, rest.part(8), size
        rest = rest.part(8 + size)
        rest = rest.part(int(size % 2 and rest.head(1) == b"\0"))


def _is_trailer(rest: Extent) -> bool:
    """Whether it is tags, padding or nothing."""
    head, tail = rest.head(_TAIL_BYTES), rest.part(max(0, len(rest) - _TAIL_BYTES))
    is_padding = not (head.strip(b"\0") or tail.head(_TAIL_BYTES).strip(b"\0"))
    is_tag = _TRAILER.match(head) or (head.startswith(b"TAG") and len(rest) == _ID3V1_BYTES)
    return bool(is_padding or is_tag) or _reaches_the_end(rest)


def _reaches_the_end(rest: Extent) -> bool:
    return any(0 <= len(body) - size <= size % 2 for _, body, size in _chunks(rest))


def _length(body: Extent) -> int:
    """Up to the chunks that end the file, if there are any."""
    skip = max(0, len(body) - _TAIL_BYTES)
    found = islice(_TRAILER.finditer(body.part(skip).head(_TAIL_BYTES)), _MOST_CHUNKS)
    starts = (skip + match.start() for match in found)
    return next((at for at in starts if _reaches_the_end(body.part(at))), len(body))


def _centre(auxi: Extent, size: int) -> float | None:
    """It follows two times of 16 bytes, which start with the year. SDR Console has XML instead."""
    if min(size, len(auxi)) < 36:
        return None
    year, centre_hz = struct.unpack("<H30xI", auxi.head(36))
    return float(centre_hz) if not year or 1970 <= year < 2200 else None

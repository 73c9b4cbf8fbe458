"""Headerless binary samples, under SigMF's names for their types."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...core.arrays import Samples
from ...core.errors import InputError, log
from ..containers.decompression import BlockReader
from ..stream import CHUNK_SAMPLES, Hints, Stream

_TYPE_OF_SUFFIX = {
    suffix: name
    for name, suffixes in {
        "cf32_le": ".cfile .cf32 .fc32 .c64 .complex",
        "cf64_le": ".cf64 .fc64",
        "ci16_le": ".cs16 .ci16 .sc16",
        "ci8": ".cs8 .ci8 .sc8",
        "cu8": ".cu8",
        "rf32_le": ".f32 .rf32",
        "ri16_le": ".s16 .ri16",
    }.items()
    for suffix in suffixes.split()
}
SUFFIXES = " ".join(_TYPE_OF_SUFFIX)


class SampleType:
    """A type such as ci16_le. Integers are scaled so that full scale is 1."""

    def __init__(self, name: str) -> None:
        match = re.fullmatch(r"([rc])(f32|f64|[iu](?:8|16|32))(?:_([lb])e)?", name.lower())
        if not match:
            raise InputError(
                f"'{name}' is not a sample type; use one like cf32_le, ci16_le, cu8 or rf32_be"
            )
        self.is_real = match[1] == "r"
        order = ">" if match[3] == "b" else "<"
        self._part = np.dtype(f"{order}{match[2][0]}{int(match[2][1:]) // 8}")
        self.size = self._part.itemsize * (1 if self.is_real else 2)

    def decode(self, data: bytes) -> Samples:
        parts = np.frombuffer(data, self._part)
        half_range = 2.0 ** (8 * self._part.itemsize - 1)
        with np.errstate(over="ignore", invalid="ignore"):
            if self._part.kind == "u":
                parts = parts - half_range
            values = parts.astype(np.float32)
        if self._part.kind != "f":
            values /= half_range
        return values if self.is_real else values.view(np.complex64)


def read_frames(
    file: BinaryIO | BlockReader, kind: SampleType, channels: int, count: int
) -> Iterator[Samples]:
    """Yield up to count interleaved samples of each channel, from the file's position on."""
    frame = kind.size * channels
    while count > 0:
        data = file.read(min(count, max(1, CHUNK_SAMPLES // channels)) * frame)
        whole = len(data) // frame
        if not whole:
            return
        count -= whole
        yield kind.decode(data[: whole * frame]).reshape(whole, channels)


def count_frames(path: Path, n_bytes: int, frame: int) -> int:
    if n_bytes % frame:
        log.warning("%s ends in the middle of a sample; reading what is complete", path)
    return max(0, n_bytes // frame)


def open_raw(path: Path, hints: Hints) -> Stream:
    with path.open("rb") as file:
        if b"\0\x07rx_rate" in file.read(256):
            raise InputError(
                "it has the headers of a File Meta Sink among its samples; copy it through a "
                "File Meta Source into a File Sink"
            )
    if hints.iq is not None:
        raise InputError("a raw file has no columns for --iq; use --sample-type, such as ci16_le")
    name = hints.sample_type or _TYPE_OF_SUFFIX.get(path.suffix.lower())
    if name is None:
        name = "cf32_le"  # What GNU Radio's File Sink writes, under any name.
        if not _looks_like_floats(path):
            raise InputError(
                "it is in no known format, and does not hold 32-bit floats; if it is raw "
                "samples, give their type with --sample-type, such as ci16_le or cu8"
            )
        log.warning("taking %s to hold cf32_le samples; --sample-type names the type", path)
    kind = SampleType(name)
    count = count_frames(path, path.stat().st_size, kind.size)

    def chunks() -> Iterator[Samples]:
        with path.open("rb") as file:
            yield from read_frames(file, kind, 1, count)

    return Stream(chunks, count, kind.is_real, f"{count} raw {name} samples")


def _looks_like_floats(path: Path) -> bool:
    """Other bytes, read as floats, have exponents that no signal has."""
    with path.open("rb") as file:
        bits = np.fromfile(file, "<u4", CHUNK_SAMPLES) & 0x7FFFFFFF
    exponents = (bits[bits != 0] >> 23).astype(int) - 127
    if not exponents.size:
        return True
    low, high = np.percentile(exponents, [2, 98])
    return bool(low > -70 and high < 40 and high - low < 32)

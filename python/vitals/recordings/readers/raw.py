"""Headerless binary samples, under SigMF's names for their types."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...core.arrays import Samples
from ...core.errors import InputError, log
from ...core.files import first_bytes, whole_text
from ..containers.decompression import BlockReader
from ..file_names import as_carrier, stated_in_name
from ..raw_content import check_complex, holds_floats
from ..stream import CHUNK_SAMPLES, Hints, Stream
from ..tables.cells import is_text

_TYPE_OF_SUFFIX = {
    suffix: name
    for name, suffixes in {
        "cf32_le": ".cfile .cf32 .fc32 .c64 .complex",
        "cf64_le": ".cf64 .fc64",
        "ci16_le": ".cs16 .ci16 .sc16 .c16 .complex32s",
        "ci8": ".cs8 .ci8 .sc8 .c8 .complex16s",
        "cu8": ".cu8 .complex16u",
        "cu16_le": ".cu16 .complex32u",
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


def is_misnamed(path: Path, hints: Hints) -> bool:
    """Whether it holds raw samples, although it is named as text or sound."""
    if path.suffix.lower() not in (".txt", ".csv", ".tsv", ".wav") or is_text(path):
        return False
    head = first_bytes(path, 4096)
    is_binary = len(re.findall(rb"[\x01-\x08\x0e-\x1a]", head)) > len(head) / 200
    return bool(hints.sample_type) or (is_binary and holds_floats(path))


def is_named_by_a_recorder(path: Path, _: Hints) -> bool:
    return path.suffix.lower() in (".raw", ".s8") and bool(stated_in_name(path).sample_type)


def notes_of(path: Path) -> list[Path]:
    """The text that a PortaPack saves beside its samples."""
    names = (".TXT", ".txt") if path.suffix.lower() in (".c16", ".c8", ".cu8") else ()
    found = (notes for notes in map(path.with_suffix, names) if notes.is_file())
    return [notes for notes in found if b"sample_rate=" in first_bytes(notes)][:1]


def open_raw(path: Path, hints: Hints) -> Stream:
    stated = stated_in_name(path)
    name = hints.sample_type or _TYPE_OF_SUFFIX.get(path.suffix.lower())
    if not hints.sample_type and (name is None or name.startswith("r")):
        name = stated.sample_type or name
    if name is None:
        name = "cf32_le"  # What GNU Radio's File Sink writes, under any name.
        check_complex(path)
        log.warning("taking %s to hold cf32_le samples; --sample-type names the type", path)
    text = "".join(map(whole_text, notes_of(path)))
    noted = {key: float(value) for key, value in re.findall(r"(?m)^(\w+)=(\d+)\s*$", text)}
    return replace(
        raw_stream(path, hints, name),
        samp_rate=noted.get("sample_rate") or stated.samp_rate,
        carrier_hz=as_carrier(noted.get("center_frequency")) or stated.carrier_hz,
        start_utc=stated.start_utc,
    )


def raw_stream(path: Path, hints: Hints, name: str, offset: int = 0) -> Stream:
    if hints.iq is not None:
        raise InputError("a raw file has no columns for --iq; use --sample-type, such as ci16_le")
    kind = SampleType(name)
    count = count_frames(path, path.stat().st_size - offset, kind.size)

    def chunks() -> Iterator[Samples]:
        with path.open("rb") as file:
            file.seek(offset)
            yield from read_frames(file, kind, 1, count)

    return Stream(chunks, count, kind.is_real, f"{count} raw {name} samples")

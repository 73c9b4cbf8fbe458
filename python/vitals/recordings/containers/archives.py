"""The members of zip and tar archives. Nothing is extracted.

Either may be cut short, and a zip file has then lost the list at its end.
"""

import struct
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...core.files import check_entries, check_unpacked
from .decompression import BlockReader, Inflation, blocks_of, damaged, decompressed, is_compressed
from .stored_array import Extent, mapped

ZIP_MAGIC = b"PK\3\4"

_HEADER = struct.Struct("<4s2xHH4xIIIHH")
_DESCRIPTOR_MAGIC = b"PK\7\x08"
_IS_ENCRYPTED, _HAS_DESCRIPTOR = 1, 8

_MAX_HEADER_BYTES, _MAX_ARCHIVE_BYTES = 16384, 10**13


@dataclass(frozen=True)
class ZipMember:
    name: str
    size: int  # Unpacked, of as much as is there.
    packed: Extent
    is_deflated: bool
    crc: int | None = None

    def blocks(self) -> Iterator[bytes]:
        n_bytes = crc = 0
        for block in Inflation(self.packed, False) if self.is_deflated else blocks_of(self.packed):
            n_bytes, crc = n_bytes + len(block), zlib.crc32(block, crc)
            if n_bytes > self.size or (n_bytes == self.size and self.crc not in (None, crc)):
                raise damaged(f"{self.name!r:.60} fails its checksum")
            yield block
        if n_bytes < self.size:
            raise damaged(f"{self.name!r:.60} is shorter than it says")


@dataclass(frozen=True)
class _Header:
    name: str
    is_deflated: bool
    has_descriptor: bool
    packed_size: int  # 0 if the writer had yet to come back to it.
    rest: Extent


def zip_members(path: Path) -> tuple[list[ZipMember], bool]:
    """The members, and whether the file is cut."""
    file = mapped(path)
    try:
        with zipfile.ZipFile(path) as archive:
            entries = archive.infolist()
    except zipfile.BadZipFile:
        return list(_walk(file)), True
    check_entries(len(entries))
    check_unpacked(sum(max(e.file_size, e.compress_size) for e in entries), len(file))
    members = []
    for entry in entries:
        if entry.header_offset < 0 or not (header := _header(file.part(entry.header_offset))):
            raise damaged(f"{entry.filename!r:.60} is not where it is listed")
        packed = header.rest.part(0, entry.compress_size)
        members.append(
            ZipMember(entry.filename, entry.file_size, packed, header.is_deflated, entry.CRC)
        )
    return members, False


def _header(data: Extent) -> _Header | None:
    if len(data) < _HEADER.size or data.head(4) != ZIP_MAGIC:
        return None
    _, flags, method, _, size, _, n_name, n_extra = _HEADER.unpack(data.head(_HEADER.size))
    if flags & _IS_ENCRYPTED or method not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("it is encrypted, or packed in an unusual way; unpack it, or zip it again")
    name = data.part(_HEADER.size).head(n_name).decode(errors="replace")
    extra = data.part(_HEADER.size + n_name).head(n_extra)
    if size == 0xFFFFFFFF:
        size = int.from_bytes(extra[12:20], "little") if extra[:2] == b"\1\0" else 0
    rest = data.part(_HEADER.size + n_name + n_extra)
    return _Header(name, bool(method), bool(flags & _HAS_DESCRIPTOR), size, rest)


def _walk(file: Extent) -> Iterator[ZipMember]:
    """From each member's own header to the next."""
    data, count, n_bytes = file, 0, 0
    while header := _header(data):
        check_entries(count := count + 1)
        data, size = header.rest, 0
        if header.is_deflated:
            for block in (inflation := Inflation(data, False)):
                size += len(block)
                check_unpacked(n_bytes + size, len(file))
            packed = data.part(0, inflation.n_packed)
        else:
            size = len(packed := data.part(0, header.packed_size or _unstated_size(header)))
        yield ZipMember(header.name, size, packed, header.is_deflated)
        data, n_bytes = data.part(len(packed)), n_bytes + size
        if header.has_descriptor:  # Its length varies.
            data = data.part(max(0, data.head(28).find(ZIP_MAGIC)))


def _unstated_size(header: _Header) -> int:
    data = header.rest
    if not header.has_descriptor:
        return 0 if data.head(2) == ZIP_MAGIC[:2] else len(data)
    at = data.start - 1
    while (at := data.buffer.find(_DESCRIPTOR_MAGIC, at + 1)) >= 0:
        if int.from_bytes(data.buffer[at + 8 : at + 12], "little") == (at - data.start) % 2**32:
            return at - data.start
    return len(data)


@dataclass(frozen=True)
class TarMember:
    name: str
    size: int  # Of as much as is there.
    path: Path
    start: int

    def blocks(self) -> Iterator[bytes]:
        if not is_compressed(self.path):
            return blocks_of(mapped(self.path).part(self.start, self.size))
        reader = BlockReader(decompressed(self.path))
        reader.seek(self.start)
        return reader.blocks(self.size)


class _Headers:
    """A file for tarfile to list, which loads a header whole however large it claims to be."""

    def __init__(self, file: Any) -> None:
        self._file, self.tell = file, file.tell

    def read(self, n_bytes: int) -> bytes:
        if not 0 <= n_bytes <= _MAX_HEADER_BYTES:
            raise damaged(f"a header claims {n_bytes} bytes")
        return self._file.read(n_bytes)

    def seek(self, position: int) -> None:
        if not self.tell() - 1 <= position <= _MAX_ARCHIVE_BYTES:
            raise damaged("a header claims an impossible size")
        self._file.seek(position)


def tar_members(path: Path) -> tuple[list[TarMember], bool]:
    """The members, and whether one of them is cut. Links and sparse files are left out."""
    entries: list[tarfile.TarInfo] = []
    with path.open("rb") as plain:
        file: Any = BlockReader(decompressed(path)) if is_compressed(path) else plain
        headers: Any = _Headers(file)
        with suppress(tarfile.ReadError), tarfile.TarFile(fileobj=headers) as tar:
            for entry in tar:
                entries.append(entry)
                check_entries(len(entries))
        n_bytes = path.stat().st_size if file is plain else file.tell()
    if not entries:
        raise InputError("it is no tar or zip archive; check that it is complete, and is SigMF")
    files = [entry for entry in entries if entry.isfile() and not entry.issparse()]
    members = [
        TarMember(e.name, max(0, min(e.size, n_bytes - e.offset_data)), path, e.offset_data)
        for e in files
    ]
    return members, any(entry.offset_data + entry.size > n_bytes for entry in files)

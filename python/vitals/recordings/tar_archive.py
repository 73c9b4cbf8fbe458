"""The plain files in a tar archive, which may be compressed or cut. Nothing is extracted."""

import tarfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from ..core.limits import check_entries
from .packing import BlockReader, blocks_of, damaged, decompressed, is_compressed
from .stored import mapped

_MAX_HEADER_BYTES, _MAX_ARCHIVE_BYTES = 16384, 10**13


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

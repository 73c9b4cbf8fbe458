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

_MAX_HEADER_BYTES = 16384
_NOTES = b"xgXLK"  # The types of the headers that carry long names and the like.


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


class _Entry(tarfile.TarInfo):
    @classmethod
    def frombuf(cls, *args: Any) -> Any:
        """tarfile loads a note whole, and follows a negative size backwards."""
        entry = super().frombuf(*args)
        if entry.size < 0 or (entry.type in _NOTES and entry.size > _MAX_HEADER_BYTES):
            raise damaged(f"a header claims {entry.size} bytes")
        return entry


def tar_members(path: Path) -> tuple[list[TarMember], bool]:
    """The members, and whether one of them is cut. Links and sparse files are left out."""
    entries: list[tarfile.TarInfo] = []
    with path.open("rb") as plain:
        file: Any = BlockReader(decompressed(path)) if is_compressed(path) else plain
        with suppress(tarfile.ReadError), tarfile.TarFile(fileobj=file, tarinfo=_Entry) as tar:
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

"""Unpacks compressed bytes in bounded blocks, as far as they go."""

import bz2
import gzip
import lzma
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...core.files import check_unpacked
from .stored_array import Extent

_BLOCK_BYTES = 1 << 18
_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ": lzma.open, b"BZh": bz2.open}


def damaged(cause: object) -> InputError:
    return InputError(f"it is damaged ({cause}); copy or save it again")


def blocks_of(data: Extent) -> Iterator[bytes]:
    return (data.part(at).head(_BLOCK_BYTES) for at in range(0, len(data), _BLOCK_BYTES))


class Inflation:
    """A deflated stream's blocks. After the last, n_packed is its length, or None if it is cut."""

    def __init__(self, data: Extent, has_header: bool) -> None:
        self._data, self._has_header = data, has_header
        self.n_packed: int | None = None

    def __iter__(self) -> Iterator[bytes]:
        inflater = zlib.decompressobj(zlib.MAX_WBITS if self._has_header else -zlib.MAX_WBITS)
        n_read = 0
        try:
            for packed in blocks_of(self._data):
                n_read += len(packed)
                while not inflater.eof and (block := inflater.decompress(packed, _BLOCK_BYTES)):
                    packed = inflater.unconsumed_tail
                    yield block
                if inflater.eof:
                    self.n_packed = n_read - len(inflater.unused_data)
                    return
        except zlib.error as error:
            raise damaged(error) from error


def is_compressed(path: Path) -> bool:
    return _opener(path) is not None


def decompressed(path: Path) -> Iterator[bytes]:
    """The blocks of a gzip, xz or bzip2 file."""
    n_bytes, file_bytes = 0, path.stat().st_size
    with _opener(path)(path) as file:
        try:
            while block := file.read1(_BLOCK_BYTES):
                check_unpacked(n_bytes := n_bytes + len(block), file_bytes)
                yield block
        except EOFError:
            return
        except (OSError, zlib.error, lzma.LZMAError) as error:
            raise damaged(error) from error


def _opener(path: Path) -> Any:
    with path.open("rb") as file:
        head = file.read(8)
    return next((opener for magic, opener in _OPENERS.items() if head.startswith(magic)), None)


class BlockReader:
    """Blocks as a file that is read forwards."""

    def __init__(self, blocks: Iterable[bytes]) -> None:
        self._blocks, self._rest, self._position = iter(blocks), memoryview(b""), 0

    def read(self, n_bytes: int) -> bytes:
        return b"".join(self.blocks(n_bytes))

    def seek(self, position: int, whence: int = 0) -> int:
        """It stops at the end."""
        for _ in self.blocks(position if whence else position - self._position):
            pass
        return self._position

    def tell(self) -> int:
        return self._position

    def blocks(self, n_bytes: int) -> Iterator[bytes]:
        end = self._position + n_bytes
        while (wanted := end - self._position) > 0:
            if not (rest := self._rest or memoryview(next(self._blocks, b""))):
                return
            block, self._rest = bytes(rest[:wanted]), rest[wanted:]
            self._position += len(block)
            yield block

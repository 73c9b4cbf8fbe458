"""Arrays that stay on disk, and of which a cut file may hold only a part."""

import math
import mmap
import tempfile
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...core.files import check_unpacked
from ..tables.columns import combine

_MAX_VALUES = 10**15
_MAX_DIMENSIONS = 32


class StoredArray:
    """Its shape is the one that was saved, however much is left."""

    _ends_last = True  # If its last value is there, all are.

    def __init__(self, shape: Sequence[int], dtype: Any) -> None:
        sizes = [max(n, 1) if n >= 0 else math.inf for n in shape[:_MAX_DIMENSIONS]]
        if len(shape) > _MAX_DIMENSIONS or math.prod(sizes) > _MAX_VALUES:
            raise InputError(f"it claims an array of the shape {shape!s:.60}; save it again")
        self.shape, self.dtype = tuple(shape), dtype
        self.ndim, self.size = len(shape), math.prod(shape)

    def read(self, *spans: range) -> Any:
        """The values in a span of each axis. They must be held."""
        raise NotImplementedError

    def holds(self, index: Sequence[int]) -> bool:
        raise NotImplementedError

    def n_held(self, axis: int, corner: Sequence[int]) -> int:
        """How many values along an axis are there, at the corner's place on the other axes."""

        def lacks(at: int) -> bool:
            return not self.holds([*corner[:axis], at, *corner[axis + 1 :]])

        length = self.shape[axis]
        if self._ends_last and not lacks(length - 1):
            return length
        return bisect_left(range(length), True, key=lacks)

    @property
    def is_whole(self) -> bool:
        return not self.size or self.holds([n - 1 for n in self.shape])

    def values(self) -> Any:
        return self.read(*map(range, self.shape))


@dataclass
class Contents:
    """What a file of named arrays holds."""

    arrays: dict[str, StoredArray] = field(default_factory=dict)
    is_cut: bool = False
    left_out: list[str] = field(default_factory=list)  # Each with the reason, for messages.


@dataclass(frozen=True)
class Extent:
    """Some bytes of a file."""

    buffer: mmap.mmap | bytes
    start: int
    end: int

    def __len__(self) -> int:
        return self.end - self.start

    def part(self, skip: int, n_bytes: int | None = None) -> "Extent":
        """As much of it as there is."""
        start = min(self.start + skip, self.end)
        end = self.end if n_bytes is None else min(start + n_bytes, self.end)
        return replace(self, start=start, end=end)

    def head(self, n_bytes: int) -> bytes:
        data = self.buffer[self.start : min(self.start + n_bytes, self.end)]
        self.release()
        return data

    def release(self) -> None:
        """Or the pages that were read would count as our memory, and it would grow."""
        if isinstance(self.buffer, mmap.mmap):
            self.buffer.madvise(mmap.MADV_DONTNEED)


def mapped(path: Path) -> Extent:
    with path.open("rb") as file:
        return _mapped(file.fileno(), file.seek(0, 2))


def unpacked(parts: Iterable[Iterable[bytes]], file_bytes: int) -> list[Extent]:
    """Each part's blocks, in a temporary file that goes with the last of them."""
    with tempfile.TemporaryFile() as file:
        places = []
        try:
            for blocks in parts:
                start = file.tell()
                for block in blocks:
                    check_unpacked(file.tell() + len(block), file_bytes)
                    file.write(block)
                places.append((start, file.tell() - start))
            file.flush()
        except OSError as error:
            raise InputError(
                f"it cannot be unpacked in {tempfile.gettempdir()} ({error.strerror}); set TMPDIR "
                "to a folder with room"
            ) from error
        whole = _mapped(file.fileno(), file.tell())
    return [whole.part(*place) for place in places]


def _mapped(descriptor: int, size: int) -> Extent:
    return Extent(mmap.mmap(descriptor, size, access=mmap.ACCESS_READ) if size else b"", 0, size)


class MappedArray(StoredArray):
    def __init__(
        self, data: Extent, shape: Sequence[int], dtype: Any, order: str = "C", step: int = 0
    ) -> None:
        """step is the bytes from one value to the next, if others lie between them."""
        super().__init__(shape, dtype)
        self._data = data
        self.strides = [
            (step or dtype.itemsize) * math.prod(shape[i + 1 :] if order == "C" else shape[:i])
            for i in range(self.ndim)
        ]

    def read(self, *spans: range) -> Any:
        shape = [len(span) for span in spans]
        if 0 in shape:
            return np.empty(shape, self.dtype)
        start = self._data.start + self._offset([span.start for span in spans])
        values: Any = np.ndarray(shape, self.dtype, self._data.buffer, start, self.strides).copy()
        self._data.release()
        return values

    def holds(self, index: Sequence[int]) -> bool:
        return bool(self._offset(index) + self.dtype.itemsize <= len(self._data))

    def _offset(self, index: Sequence[int]) -> int:
        return sum(at * stride for at, stride in zip(index, self.strides, strict=True))


class SplitArray(StoredArray):
    """A complex array whose real and imaginary parts are stored apart."""

    def __init__(self, real: StoredArray, imag: StoredArray) -> None:
        super().__init__(real.shape, np.dtype(complex))
        self._parts = real, imag

    def read(self, *spans: range) -> Any:
        return combine([part.read(*spans) for part in self._parts])

    def holds(self, index: Sequence[int]) -> bool:
        return all(part.holds(index) for part in self._parts)

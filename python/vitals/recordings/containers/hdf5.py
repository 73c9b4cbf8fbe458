"""The arrays and attributes of an HDF5 or MATLAB 7.3 file. No other file is ever opened."""

import io
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import InputError, require
from ...core.files import check_entries, check_unpacked
from .stored_array import Contents, Extent, MappedArray, StoredArray, mapped

_MAX_CHUNK_BYTES = 2**28
# A chunk that does not fit the cache is unpacked again for every block that is read from it.
_CACHE = {"rdcc_nbytes": _MAX_CHUNK_BYTES, "rdcc_nslots": 7}
_ERRORS = OSError, KeyError, RuntimeError, ValueError  # What h5py makes of a failed read.


def hdf5_contents(path: Path) -> Contents:
    h5py = require("h5py", "reading HDF5 and MATLAB 7.3 files")
    contents = Contents()
    try:
        file = h5py.File(path, "r", **_CACHE)  # It closes when its last data set is dropped.
    except OSError as error:
        if "truncated file" not in str(error):
            raise
        contents.is_cut = True
        try:
            file = h5py.File(_Uncut(mapped(path)), "r", **_CACHE)
        except _ERRORS:
            return contents
    _Walk(h5py, contents, path.stat().st_size).visit("", file)
    return contents


class _Uncut(io.RawIOBase):
    """The library refuses a file that is shorter than it says. This fails only beyond the cut."""

    def __init__(self, data: Extent) -> None:
        self._data, self._position = data, 0

    def seek(self, offset: int, whence: int = 0) -> int:
        self._position = offset + (0, self._position, 2**60)[whence]
        return self._position

    def tell(self) -> int:
        return self._position

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer).cast("B")
        if self._position + len(view) > len(self._data):
            raise OSError("the file is cut short")
        view[:] = self._data.part(self._position).head(len(view))
        self._position += len(view)
        return len(view)


class _Walk:
    def __init__(self, h5py: Any, contents: Contents, file_bytes: int) -> None:
        self._h5py, self._contents, self._file_bytes = h5py, contents, file_bytes
        self._seen: set[Any] = set()
        self._count = 0

    def visit(self, name: str, item: Any) -> None:
        if item.id in self._seen:  # Under another name.
            return
        self._seen.add(item.id)
        if "MATLAB_class" in item.attrs and item.attrs["MATLAB_class"] == b"char":
            return
        if isinstance(item, self._h5py.Dataset):
            # Even to ask a virtual one's shape may open its sources.
            if item.external or item.is_virtual:
                self._contents.left_out.append(f"{name} (in another file)")
            elif item.size:
                self._contents.arrays[name] = _DataSet(
                    item, self._file_bytes, self._contents.is_cut
                )
        with self._unless_lost():
            self._add_attributes(name, item.attrs)
        if isinstance(item, self._h5py.Group):
            with self._unless_lost():
                for key in item:
                    self._count += 1
                    check_entries(self._count)
                    with self._unless_lost():
                        self._follow(item, key, f"{name}/{key}".lstrip("/"))

    def _follow(self, group: Any, key: str, name: str) -> None:
        link = group.get(key, getlink=True)
        if isinstance(link, self._h5py.ExternalLink):
            self._contents.left_out.append(f"{name} (in another file)")
        elif isinstance(link, self._h5py.HardLink) and not name.startswith("#"):
            self.visit(name, group[key])

    def _add_attributes(self, name: str, attributes: Any) -> None:
        for key in attributes:
            about = attributes.get_id(key)
            is_number = about.dtype.kind in "iufc" and about.shape is not None
            if is_number and not str(key).startswith("MATLAB_"):
                value = np.asarray(attributes[key])
                data = Extent(value.tobytes(), 0, value.nbytes)
                array = MappedArray(data, value.shape, value.dtype)
                self._contents.arrays[f"{name}/{key}".lstrip("/")] = array

    @contextmanager
    def _unless_lost(self) -> Iterator[None]:
        try:
            yield
        except _ERRORS as error:
            if isinstance(error, InputError) or not self._contents.is_cut:
                raise


class _DataSet(StoredArray):
    def __init__(self, data: Any, file_bytes: int, is_cut: bool) -> None:
        super().__init__(data.shape, data.dtype)
        self._data, self._file_bytes, self._is_cut = data, file_bytes, is_cut
        self._ends_last = not is_cut

    def read(self, *spans: range) -> Any:
        try:
            return np.asarray(self._data[tuple(slice(span.start, span.stop) for span in spans)])
        except _ERRORS:
            if not (self._is_cut and self._data.chunks):
                raise
        # Chunks are stored in any order, so a cut may take some from the middle.
        names = self.dtype.names
        kind = [(name, float) for name in names] if names else np.result_type(self.dtype, "f4")
        for axis, (span, size) in enumerate(zip(spans, self._data.chunks, strict=True)):
            if (first := span.start // size) < (last := span[-1] // size):
                edge = (first + last + 1) // 2 * size
                halves = range(span.start, edge), range(edge, span.stop)
                parts = (self.read(*spans[:axis], half, *spans[axis + 1 :]) for half in halves)
                return np.concatenate([part.astype(kind) for part in parts], axis)
        return np.full([len(span) for span in spans], np.nan, kind)

    def holds(self, index: Sequence[int]) -> bool:
        """What was never written would read as zeros, however vast it is."""
        chunk, size = self._data.chunks, self.dtype.itemsize
        if chunk and math.prod(chunk) * size > _MAX_CHUNK_BYTES:
            raise InputError(
                f"it has chunks of over {_MAX_CHUNK_BYTES >> 20} MB; save it with smaller ones"
            )
        try:
            if chunk:
                corner = tuple(at - at % n for at, n in zip(index, chunk, strict=True))
                if not self._data.id.get_chunk_info_by_coord(corner).size:
                    return False
            elif not self._data.id.get_storage_size():
                return False
            self._data[tuple(index)]
        except _ERRORS:
            return False
        check_unpacked(math.prod(at + 1 for at in index) * size, self._file_bytes)
        return True

"""Opens the formats that hold named arrays: HDF5, MATLAB and NumPy."""

import math
import os
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..core.errors import InputError, log, require
from .stream import Hints, Stream
from .sweep_arrays import holds_sweeps, sweep_stream_from
from .variables import stream_from


def open_hdf5(path: Path, hints: Hints) -> Stream:
    h5py = require("h5py", "reading HDF5 and MATLAB 7.3 files")
    arrays: dict[str, Any] = {}

    def visit(name: str, item: Any) -> None:
        if name.startswith("#") or item.attrs.get("MATLAB_class") == b"char":
            return
        # External and virtual data sets would read other files.
        if isinstance(item, h5py.Dataset) and item.size and not (item.external or item.is_virtual):
            arrays[name] = item
        for key in item.attrs:
            if not key.startswith("MATLAB_"):
                arrays[f"{name}/{key}".lstrip("/")] = np.asarray(item.attrs[key])

    file = h5py.File(path, "r")  # It closes when the last of its data sets is dropped.
    visit("", file)
    file.visititems(visit)
    return stream_from(arrays, hints)


def open_matlab(path: Path, hints: Hints) -> Stream:
    """Files before version 7.3 compress each variable whole, so they are read at once."""
    from scipy.io import matlab

    with path.open("rb") as file:
        if matlab.matfile_version(file)[0] == 2:
            return open_hdf5(path, hints)
        return stream_from(dict(_flatten("", matlab.loadmat(file, simplify_cells=True))), hints)


def _flatten(prefix: str, struct: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in struct.items():
        if isinstance(value, dict):
            yield from _flatten(f"{prefix}{name}/", value)
        elif isinstance(value, np.ndarray | int | float) and not name.startswith("__"):
            yield prefix + name, np.asarray(value)


def open_numpy(path: Path, hints: Hints) -> Stream:
    arrays = {}
    with path.open("rb") as file:
        if file.read(2) != b"PK":
            file.seek(0)
            arrays["data"] = _map_npy(file, path)
        else:
            with zipfile.ZipFile(file) as archive:
                for name in (n for n in archive.namelist() if n.endswith(".npy")):
                    with archive.open(name) as member, tempfile.TemporaryFile() as unpacked:
                        shutil.copyfileobj(member, unpacked)
                        unpacked.seek(0)
                        arrays[name.removesuffix(".npy")] = _map_npy(unpacked, path)
    for name, array in list(arrays.items()):
        if array.dtype.names:
            arrays |= {field: array[field] for field in array.dtype.names}
            del arrays[name]
    if hints.wants_sweeps or holds_sweeps(arrays):
        return sweep_stream_from(arrays, hints)
    return stream_from(arrays, hints)


def _map_npy(file: IO[bytes], path: Path) -> Any:
    """Map an array from disk. Python objects are left out, because they are pickles."""
    npy = np.lib.format
    is_first_version = npy.read_magic(file) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, fortran_order, dtype = read_header(file)
    if dtype.hasobject or 0 in shape or not dtype.itemsize:
        return np.empty(0)
    shape, start = shape or (1,), file.tell()
    n_items = (file.seek(0, os.SEEK_END) - start) // dtype.itemsize
    if n_items < math.prod(shape):
        axis = len(shape) - 1 if fortran_order else 0  # The one that is stored last.
        length = n_items // (math.prod(shape) // shape[axis])
        cut_shape = (*shape[:axis], length, *shape[axis + 1 :])
        if shape[axis] < max(shape) or length < max(cut_shape):
            raise InputError("it is cut short, and lacks whole columns; copy or save it again")
        log.warning("%s is cut short; reading what it holds", path)
        shape = cut_shape
    return np.memmap(file, dtype, "r", start, shape, "F" if fortran_order else "C")

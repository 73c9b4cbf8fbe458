"""The arrays of a .npy or .npz file. Python objects are left out, because they are pickles."""

import io
import warnings
from pathlib import Path

import numpy as np

from .archives import ZIP_MAGIC, zip_members
from .decompression import damaged
from .stored_array import Contents, Extent, MappedArray, mapped, unpacked

_MAX_HEADER_BYTES = 10_000


def numpy_contents(path: Path) -> Contents:
    contents, file = Contents(), mapped(path)
    if file.head(4) != ZIP_MAGIC:
        _add(contents, "data", file)
        return contents
    members, contents.is_cut = zip_members(path)
    members = [member for member in members if member.name.endswith(".npy")]
    inflated = iter(unpacked((m.blocks() for m in members if m.is_deflated), len(file)))
    for member in members:
        if not member.is_deflated:
            for _ in member.blocks():  # For its checksum; it is read in place.
                pass
        data = next(inflated) if member.is_deflated else member.packed
        _add(contents, member.name.removesuffix(".npy"), data)
    return contents


def _add(contents: Contents, name: str, data: Extent) -> None:
    npy, head = np.lib.format, io.BytesIO(data.head(_MAX_HEADER_BYTES))
    try:
        is_first_version = npy.read_magic(head) == (1, 0)
        read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About headers from Python 2.
            shape, is_fortran, dtype = read_header(head)
    except ValueError as error:
        if head.tell() < len(data) or len(data) >= _MAX_HEADER_BYTES:
            raise damaged(f"{name!r:.60} has no NumPy header") from error
        contents.is_cut = True
        return
    data, order = data.part(head.tell()), "F" if is_fortran else "C"
    if dtype.hasobject:
        contents.left_out.append(f"{name} (Python objects)")
    elif not dtype.names:
        contents.arrays[name] = MappedArray(data, shape, dtype, order)
    else:
        for column, (kind, at, *_) in dtype.fields.items():
            array = MappedArray(data.part(at), shape, kind, order, dtype.itemsize)
            if kind.shape and len(shape) == 1:
                array = MappedArray(data.part(at), (*shape, *kind.shape), kind.base)
                array.strides[0] = dtype.itemsize
            contents.arrays[str(column)] = array

"""The numeric arrays of a MATLAB file of version 4 to 7.

SciPy's reader is not used: it loads every variable whole, believes any size that the file claims,
and gives nothing of a cut one. The tests use it as a peer.
"""

import math
import struct
from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path

import numpy as np

from ...core.errors import InputError
from ...core.files import check_entries
from .decompression import Inflation, damaged
from .stored_array import Contents, Extent, MappedArray, SplitArray, StoredArray, mapped, unpacked

_HEADER_BYTES = 128
_ORDERS = {b"IM": "<", b"MI": ">"}
_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_TYPES_V4 = "f8", "f4", "i4", "i2", "u2", "u1"
_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT, _OBJECT, _NUMERIC = 1, 2, 3, range(6, 16)  # Classes of matrix.
_IS_COMPLEX = 0x800
_MAX_DEPTH = 16
_MAX_NAME_BYTES = 256


def is_hdf5_inside(path: Path) -> bool:
    """Whether it is of version 7.3."""
    return mapped(path).part(124).head(4) in (b"\0\2IM", b"\2\0MI")


def matlab_contents(path: Path) -> Contents:
    file = mapped(path)
    if 0 in file.head(4):
        return _version_4(file)
    if (order := _ORDERS.get(file.part(126).head(2))) is None:
        raise _foreign()
    return _Version5(file, order).contents


def _foreign() -> InputError:
    return InputError("it has no MATLAB header; check that it is complete, and saved with -v7")


def _array(shape: list[int], *parts: tuple[Extent, str]) -> StoredArray:
    """From its real part, and any imaginary one, each with its type."""
    shape = [n for n in shape if n != 1]
    real, *imag = (MappedArray(data, shape, np.dtype(kind), "F") for data, kind in parts)
    return SplitArray(real, *imag) if imag else real


def _version_4(data: Extent) -> Contents:
    contents = Contents()
    for number in count(1):
        if len(data) < 20:
            break
        check_entries(number)
        order = "<" if data.head(4)[2:] == b"\0\0" else ">"
        code, *shape, is_complex, n_name = struct.unpack(f"{order}5I", data.head(20))
        if code >= 2000 or code % 1000 // 10 >= len(_TYPES_V4) or n_name > _MAX_NAME_BYTES:
            raise _foreign()
        kind = order + _TYPES_V4[code % 1000 // 10]
        name, data = _text(data.part(20, n_name)), data.part(20 + n_name)
        n_bytes, n_parts = math.prod(shape) * int(kind[-1]), 1 + bool(is_complex)
        if not code % 10:  # Or it is text, or sparse.
            parts = ((data.part(i * n_bytes, n_bytes), kind) for i in range(n_parts))
            contents.arrays[name] = _array(shape, *parts)
        contents.is_cut, data = len(data) < n_parts * n_bytes, data.part(n_parts * n_bytes)
    contents.is_cut |= bool(len(data))
    return contents


def _text(data: Extent) -> str:
    return data.head(_MAX_NAME_BYTES).partition(b"\0")[0].decode("latin-1")


class _Version5:
    """Everything is an element: a type, a length, and bytes, which may be elements in turn."""

    def __init__(self, file: Extent, order: str) -> None:
        self.contents, self._order, self._n_matrices = Contents(), order, 0
        variables = []
        for element in self._elements(file.part(_HEADER_BYTES)):
            variables.append(element)
            check_entries(len(variables))
        streams = [Inflation(data, True) for kind, data in variables if kind == _COMPRESSED]
        inflated = iter(unpacked(streams, len(file)))
        for kind, data in variables:
            if kind == _COMPRESSED:
                kind, data = next(self._elements(next(inflated)), (0, data))
            if kind == _MATRIX:
                self._add(data, None, 0)

    def _elements(self, data: Extent) -> Iterator[tuple[int, Extent]]:
        while len(data) >= 8:
            kind, size = struct.unpack(f"{self._order}2I", data.head(8))
            if kind >> 16:  # A small one shares the eight bytes with its type and length.
                yield kind & 0xFFFF, data.part(4, min(kind >> 16, 4))
                data = data.part(8)
                continue
            self.contents.is_cut |= size > len(data) - 8
            yield kind, data.part(8, size)
            data = data.part(8 + size + (0 if kind == _COMPRESSED else -size % 8))
        self.contents.is_cut |= bool(len(data))

    def _add(self, matrix: Extent, name: str | None, depth: int) -> None:
        """A field of a struct is given its name; a variable has its own."""
        self._n_matrices += 1
        check_entries(self._n_matrices)
        elements = self._elements(matrix)
        head = [data for _, data in islice(elements, 3)]
        if len(head) < 3 or depth > _MAX_DEPTH or not (name := name or _text(head[2])):
            return
        flags = next(iter(self._integers(head[0])), 0)
        shape, kind = self._integers(head[1]), flags & 0xFF
        if kind in _NUMERIC:
            absent = 9, matrix.part(len(matrix))
            parts = [next(elements, absent) for _ in range(1 + bool(flags & _IS_COMPLEX))]
            if any(code not in _TYPES for code, _ in parts):
                raise damaged(f"the numbers of {name!r} have no known type")
            typed = ((data, self._order + _TYPES[code]) for code, data in parts)
            self.contents.arrays[name] = _array(shape, *typed)
        elif kind == _CELL and set(shape) == {1}:
            for _, data in islice(elements, 1):
                self._add(data, name, depth + 1)
        elif kind in (_STRUCT, _OBJECT) and set(shape) == {1}:
            if kind == _OBJECT:
                next(elements, None)  # The name of its class.
            for field, (_, data) in zip(self._fields(elements), elements, strict=False):
                self._add(data, f"{name}/{field}", depth + 1)

    def _fields(self, elements: Iterator[tuple[int, Extent]]) -> Iterator[str]:
        head = [data for _, data in islice(elements, 2)]
        if len(head) == 2 and (width := next(iter(self._integers(head[0])), 0)) > 0:
            yield from (_text(head[1].part(at, width)) for at in range(0, len(head[1]), width))

    def _integers(self, data: Extent) -> list[int]:
        head = data.head(256)
        return list(struct.unpack_from(f"{self._order}{len(head) // 4}i", head))

"""Reads references that are named arrays: MATLAB, HDF5 and NumPy files."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ...core.arrays import Real
from ...core.errors import InputError, log
from ...core.files import check_loaded
from ...recordings.containers.hdf5 import hdf5_contents
from ...recordings.containers.matlab import is_hdf5_inside, matlab_contents
from ...recordings.containers.npy import numpy_contents
from ...recordings.containers.stored_array import Contents, StoredArray
from ...recordings.readers.named_arrays import stream_from
from ...recordings.stream import Hints
from ...recordings.tables.timebase import time_unit_of
from .channels import CUT_SHORT, Channel, Channels
from .choosing import is_named_like
from .stamps import with_times

SUFFIXES = ".mat", ".h5", ".hdf5", ".npy", ".npz"
_SHORTEST, _WIDEST = 16, 256


def read_arrays(path: Path) -> Channels:
    """Those of one length are a table. A matrix's columns are called name:1, name:2 and so on."""
    if path.suffix.lower() in (".npy", ".npz"):
        file = numpy_contents(path)
    elif path.suffix.lower() == ".mat" and not is_hdf5_inside(path):
        file = matlab_contents(path)
    else:
        file = hdf5_contents(path)
    numeric = {name: a for name, a in file.arrays.items() if a.dtype.kind in "iuf"}
    if file.is_cut or not all(array.is_whole for array in numeric.values()):
        log.warning(CUT_SHORT, path)
    arrays = {name: array for name, array in numeric.items() if array.is_whole}
    scalars = {name: array for name, array in arrays.items() if array.size == 1}
    tables: dict[int, list[Channel]] = {}
    for name, array in arrays.items():
        length = max(array.shape, default=0)
        if array.ndim <= 2 and length >= _SHORTEST and 0 < array.size <= length * _WIDEST:
            check_loaded(array.size)
            tables.setdefault(length, []).extend(_columns(name, array, scalars))
    if not tables:
        raise InputError("it holds no whole list of real numbers; save the reference as a vector")
    timed = [with_times(columns, None) for columns in tables.values()]
    start = next((table.start for table in timed if table.start), None)
    return Channels([channel for table in timed for channel in table.channels], start)


def _columns(name: str, array: StoredArray, scalars: dict[str, StoredArray]) -> list[Channel]:
    width, last = array.size // max(array.shape), name.rpartition("/")[2]
    if width == 1 and (unit := time_unit_of(last)) and not is_named_like("intervals", last):
        clock = Channel(name, _column(array, 0) * unit, in_seconds=unit != 1)
        return [replace(clock, is_clock=clock.rises)]
    names = [name] if width == 1 else [f"{name}:{i + 1}" for i in range(width)]
    # Which number is its rate is decided as for a recording.
    rate = stream_from(Contents(scalars | {name: array}), Hints(iq=names[0]))[0].samp_rate
    return [
        Channel(each, partial(_column, array, i), rate, title=each) for i, each in enumerate(names)
    ]


def _column(array: StoredArray, index: int) -> Real:
    spans, axis = [range(index, index + 1)] * array.ndim, int(np.argmax(array.shape))
    spans[axis] = range(array.shape[axis])
    return np.ravel(array.read(*spans)).astype(float)

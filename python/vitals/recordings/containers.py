"""Opens the formats that hold named arrays: HDF5, MATLAB and NumPy."""

from pathlib import Path

from ..core.errors import InputError, log
from .columns import listing
from .hdf5_file import hdf5_contents
from .matlab_file import is_hdf5_inside, matlab_contents
from .numpy_file import numpy_contents
from .stored import Contents
from .stream import Hints, Stream
from .sweep_arrays import holds_sweeps, sweep_stream_from
from .variables import stream_from


def open_hdf5(path: Path, hints: Hints) -> Stream:
    return _stream(path, hdf5_contents(path), hints)


def open_matlab(path: Path, hints: Hints) -> Stream:
    return _stream(path, (hdf5_contents if is_hdf5_inside(path) else matlab_contents)(path), hints)


def open_numpy(path: Path, hints: Hints) -> Stream:
    contents = numpy_contents(path)
    return _stream(path, contents, hints, hints.wants_sweeps or holds_sweeps(contents.arrays))


def _stream(path: Path, contents: Contents, hints: Hints, is_sweeps: bool = False) -> Stream:
    is_cut = contents.is_cut
    try:
        if is_cut and not contents.arrays:
            raise InputError("no array is left; copy or save it again")
        stream, is_whole = (sweep_stream_from if is_sweeps else stream_from)(contents, hints)
    except InputError as error:
        if is_cut:
            raise InputError(f"it is cut short, and {error}") from error
        if contents.left_out:
            raise InputError(
                f"{error}, or save plain arrays in place of {listing(contents.left_out)}, which "
                "we never load"
            ) from error
        raise
    if not stream.n_samples and (is_cut or not is_whole):
        raise InputError(
            "it is cut short, and lacks whole columns, all of Q, or its index; copy it again"
        )
    if is_cut or not is_whole:
        log.warning("%s is cut short; reading what it holds", path)
    return stream

"""Finds sweeps or range profiles among the named arrays of a NumPy file."""

from collections.abc import Iterator, Mapping

import numpy as np

from ..core.arrays import Samples
from ..core.choices import MAX_STEPS
from ..core.errors import InputError, check_range
from .columns import listing
from .stored import Contents, StoredArray
from .stream import CHUNK_SAMPLES, Hints, Stream

_AXIS_OF = {"sweeps": "freqs_hz", "profiles": "ranges_m"}


def holds_sweeps(arrays: Mapping[str, StoredArray]) -> bool:
    """A lone number called sweeps may be a setting of some other recording."""
    return any(
        name in arrays and (axis in arrays or arrays[name].ndim > 1)
        for name, axis in _AXIS_OF.items()
    )


def sweep_stream_from(file: Contents, hints: Hints) -> tuple[Stream, bool]:
    """The frames, and whether all are there. A file that has both gives sweeps, not profiles."""
    hints.refuse_for_sweeps()
    arrays = {name: a for name, a in file.arrays.items() if name in _AXIS_OF or a.is_whole}
    contents = listing(list(arrays))
    names = [name for name, axis in _AXIS_OF.items() if name in arrays and axis in arrays]
    if not names:
        raise InputError(
            f"it holds {contents}; save sweeps with freqs_hz, or profiles with ranges_m"
        )
    name, axis_name = names[0], _AXIS_OF[names[0]]
    frames, axis = arrays[name], arrays[axis_name]
    check_range(f"the length of {axis_name}", axis.size, 4, MAX_STEPS)
    if not frames.size:
        raise InputError(f"{name} is empty; save one complex array")
    if frames.dtype.kind != "c":
        raise InputError(f"{name} is {frames.dtype}, which has no phase; save it as I + 1j * Q")
    if not 1 <= frames.ndim <= 3 or frames.shape[-1] != axis.size:
        raise InputError(
            f"{name} has the shape {frames.shape}, and {axis_name} has {axis.size} values; save "
            f"it as [frames, {axis.size}] or [frames, channels, {axis.size}]"
        )
    is_lone = frames.ndim == 1
    length = 1 if is_lone else frames.shape[0]
    n_held = int(frames.is_whole) if is_lone else frames.n_held(0, [n - 1 for n in frames.shape])
    width = frames.size // length
    size = max(1, CHUNK_SAMPLES // width)

    def chunks() -> Iterator[Samples]:
        for start in range(0, n_held, size):
            spans = range(start, min(start + size, n_held)), *map(range, frames.shape[1:])
            yield (frames.values() if is_lone else frames.read(*spans)).reshape(-1, width)

    rate = _number(arrays, "frame_rate_hz")
    carrier_hz = _number(arrays, "carrier_hz") if name == "profiles" else None
    steps = axis_name, axis.values()
    stream = Stream(chunks, n_held, False, contents, width, rate, carrier_hz, axis=steps)
    return stream, n_held == length


def _number(arrays: Mapping[str, StoredArray], name: str) -> float | None:
    if (array := arrays.get(name)) is None:
        return None
    if array.size != 1 or array.dtype.kind not in "iuf":
        raise InputError(f"{name} must be one real number; save it as that")
    return float(np.ravel(array.values())[0])

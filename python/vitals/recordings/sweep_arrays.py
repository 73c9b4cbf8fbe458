"""Finds sweeps or range profiles among the named arrays of a NumPy file."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..core.arrays import Samples
from ..core.errors import InputError
from .columns import listing
from .stream import CHUNK_SAMPLES, Hints, Stream

_AXIS_OF = {"sweeps": "freqs_hz", "profiles": "ranges_m"}


def holds_sweeps(arrays: Mapping[str, Any]) -> bool:
    """A lone number called sweeps may be a setting of some other recording."""
    return any(
        name in arrays and (axis in arrays or arrays[name].ndim > 1)
        for name, axis in _AXIS_OF.items()
    )


def sweep_stream_from(arrays: Mapping[str, Any], hints: Hints) -> Stream:
    """A file that has both gives its sweeps, from which its profiles were made."""
    hints.refuse_for_sweeps()
    contents = listing(list(arrays))
    names = [name for name, axis in _AXIS_OF.items() if name in arrays and axis in arrays]
    if not names:
        raise InputError(
            f"it holds {contents}; save sweeps with freqs_hz, or profiles with ranges_m"
        )
    name, axis_name = names[0], _AXIS_OF[names[0]]
    frames, axis = np.atleast_2d(arrays[name]), np.array(arrays[axis_name])
    if not frames.size:
        raise InputError(f"{name} is empty, or holds Python objects; save one complex array")
    if frames.dtype.kind != "c":
        raise InputError(f"{name} is {frames.dtype}, which has no phase; save it as I + 1j * Q")
    if frames.ndim > 3 or frames.shape[-1] != axis.size:
        raise InputError(
            f"{name} has the shape {frames.shape}, and {axis_name} has {axis.size} values; save "
            f"it as [frames, {axis.size}] or [frames, channels, {axis.size}]"
        )
    width = frames[0].size
    size = max(1, CHUNK_SAMPLES // width)

    def chunks() -> Iterator[Samples]:
        for start in range(0, len(frames), size):
            yield np.asarray(frames[start : start + size]).reshape(-1, width)

    rate = _number(arrays, "frame_rate_hz")
    carrier_hz = _number(arrays, "carrier_hz") if name == "profiles" else None
    return Stream(
        chunks, len(frames), False, contents, width, rate, carrier_hz, axis=(axis_name, axis)
    )


def _number(arrays: Mapping[str, Any], name: str) -> float | None:
    if (array := arrays.get(name)) is None:
        return None
    if array.size != 1 or array.dtype.kind not in "iuf":
        raise InputError(f"{name} must be one real number; save it as that")
    return float(np.ravel(array)[0])

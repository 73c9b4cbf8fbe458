"""Finds sweeps, chirps or range profiles among the arrays of an HDF5, MATLAB or NumPy file."""

from collections.abc import Mapping

import numpy as np

from ...core.arrays import Samples
from ...core.choices import MAX_ANTENNAS, MAX_STEPS
from ...core.errors import InputError
from ...core.signal import chirp_freqs
from ..containers.stored_array import Contents, StoredArray
from ..stream import Hints, Stream
from ..tables.columns import listing
from .streams import CHIRPS, check_shape, frame_stream, frames_in, n_frames_in
from .timing import Timing

_Arrays = Mapping[str, StoredArray]

_AXIS_OF = {"sweeps": "freqs_hz", "profiles": "ranges_m", "chirps": "freqs_hz"}
_RAMP = "start_hz", "slope_hz_s", "adc_rate_hz"

AXIS_OPTIONS = "--ranges FIRST,STEP, --freqs FIRST,STEP or --chirp START,SLOPE,RATE"


def holds_frames(arrays: _Arrays, hints: Hints) -> bool:
    """Unless --iq picks a signal that lies beside them."""
    names = _named_frames(arrays)
    return bool(names) and (hints.iq is None or hints.iq in names)


def may_be_frames(array: StoredArray) -> bool:
    return array.ndim > 2 or (array.ndim == 2 and min(array.shape) > MAX_ANTENNAS)


def stream_of_frames(file: Contents, hints: Hints) -> tuple[Stream, bool]:
    """The frames, and whether all are there."""
    if not hints.gives_axis:
        hints.refuse_for_sweeps()
    name = _chosen(file.arrays, hints)
    frames, kind = file.arrays[name], name.rpartition("/")[2]
    beside = _beside(file.arrays, name)
    if not frames.size:
        raise InputError(f"{name} is empty; save one complex array")
    steps = None if hints.gives_axis else beside.get(_AXIS_OF[kind])
    is_reversed = _is_reversed(name, frames, steps)
    # MATLAB drops an axis of one, so one frame may be a plain list.
    length, *middle, n_steps = (1, *frames.shape[:: -1 if is_reversed else 1])[frames.ndim > 1 :]
    # Receivers are few, and chirps are often many.
    is_swapped = len(middle) == 2 and middle[1] > max(middle[0], MAX_ANTENNAS)
    is_real = frames.dtype.kind in "iuf"
    is_chirps = kind == "chirps" or (
        kind == "sweeps" and (len(middle) == 2 or frames.dtype.kind in "iu")
    )
    if len(middle) == 1 and (is_chirps or hints.chirp) and middle[0] > MAX_ANTENNAS:
        middle.append(1)
    first, second = (1, 1, *middle)[-2:]
    check_shape(shape := (second, first, n_steps) if is_swapped else (first, second, n_steps))
    time_axis = frames.ndim - 1 if is_reversed else 0

    def read(some: range) -> Samples:
        block = frames_in(frames, range(n_steps) if frames.ndim == 1 else some, time_axis)
        block = (block.T if is_reversed else block).reshape(-1, first, second, n_steps)
        return block.swapaxes(1, 2) if is_swapped else block

    numbers = {key: _number(beside, key) for key in (*_RAMP, "if_freq", "conjugate")}
    ramp = [value for key in _RAMP if (value := numbers[key]) is not None]
    if hints.gives_axis:
        values = np.arange(n_steps)
    elif steps is not None:
        values = steps.values()
    elif kind == "chirps" and len(ramp) == len(_RAMP):
        values = chirp_freqs(ramp[0], ramp[1], ramp[2], n_steps)
    else:
        raise _no_axis(beside)
    count = int(frames.is_whole) if frames.ndim == 1 else n_frames_in(frames, time_axis)
    stream = frame_stream(
        read,
        count,
        shape,
        Timing(_number(beside, "frame_rate_hz"), {}),
        (CHIRPS if is_chirps else _AXIS_OF.get(kind, ""), values),
        is_real,
        carrier_hz=_number(beside, "carrier_hz"),
        if_freq=numbers["if_freq"],
        adc_rate_hz=numbers["adc_rate_hz"],
        conjugate=None if numbers["conjugate"] is None else bool(numbers["conjugate"]),
    )
    return stream, count == length


def _named_frames(arrays: _Arrays) -> list[str]:
    """Sweeps come first. A lone number of that name may be a setting of some other recording."""
    return [
        name
        for kind, axis in _AXIS_OF.items()
        for name, array in arrays.items()
        if name.rpartition("/")[2] == kind and (array.ndim > 1 or axis in _beside(arrays, name))
    ]


def _chosen(arrays: _Arrays, hints: Hints) -> str:
    if hints.iq is not None:
        names = [name for name in arrays if name == hints.iq.replace(".", "/").lstrip("/")]
    else:
        names = _named_frames(arrays)[:1]
        if not names and hints.gives_axis:
            names = [name for name, array in arrays.items() if sorted(array.shape)[-2:-1] > [1]]
    if not hints.gives_axis and not names:
        raise _no_axis(arrays)
    if len(names) != 1 or arrays[names[0]].dtype.kind not in "iufcV":
        raise InputError(f"it holds {listing(list(arrays))}; name its frames with --iq NAME")
    return names[0]


def _no_axis(arrays: _Arrays) -> InputError:
    return InputError(
        f"it holds {listing(list(arrays))}; save sweeps with freqs_hz, profiles with ranges_m or "
        f"chirps with {', '.join(_RAMP)}, or give {AXIS_OPTIONS}"
    )


def _beside(arrays: _Arrays, name: str) -> _Arrays:
    """By their last names: its attributes, and the others in its group or at the top."""
    return {
        other.rpartition("/")[2]: array
        for group in ("", name.rpartition("/")[0], name)
        for other, array in arrays.items()
        if other.rpartition("/")[0] == group and (other == name or array.is_whole)
    }


def _is_reversed(name: str, frames: StoredArray, steps: StoredArray | None) -> bool:
    """As MATLAB's users order the axes, and as its version 7.3 stores any."""
    if not 1 <= frames.ndim <= 4:
        raise InputError(f"{name} has the shape {frames.shape}; save it as [frames, steps]")
    if steps is None:
        return frames.shape[-1] > MAX_STEPS or 0 < frames.shape[-1] < 4
    if steps.size not in (frames.shape[0], frames.shape[-1]):
        raise InputError(
            f"{name} has the shape {frames.shape}, and its axis has {steps.size} values; save "
            f"it as [frames, {steps.size}] or [frames, channels, {steps.size}]"
        )
    return frames.shape[-1] != steps.size


def _number(arrays: _Arrays, name: str) -> float | None:
    if (array := arrays.get(name)) is None:
        return None
    if array.size != 1 or array.dtype.kind not in "biuf":
        raise InputError(f"{name} must be one real number; save it as that")
    return float(np.ravel(array.values())[0])

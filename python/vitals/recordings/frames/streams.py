"""Makes a Stream of frames that are stored one after another."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from ...core.arrays import Samples
from ...core.choices import MAX_CHANNELS, MAX_STEPS
from ...core.errors import InputError, check_range
from ...core.files import check_lost
from ..containers.stored_array import StoredArray
from ..stream import CHUNK_SAMPLES, Stream
from ..tables.columns import combine
from .timing import Timing

CHIRPS = "chirp_freqs_hz"  # The name of the axis of FMCW chirps.

Read = Callable[[range], Samples]  # Gives those frames, as [n, repeats, channels, steps].

_MOST_VALUES = 2**24


def frame_stream(
    read: Read,
    count: int,
    shape: tuple[int, int, int],
    timing: Timing,
    axis: tuple[str, Any],
    is_real: bool = False,
    **facts: Any,
) -> Stream:
    """The repeats in a frame, which are chirps or sweeps, are averaged."""
    check_shape(shape)
    width, size = shape[1] * shape[2], max(1, CHUNK_SAMPLES // math.prod(shape))
    lost = {at: n for at, n in timing.lost.items() if at < count}
    check_lost(n_lost := sum(lost.values()), count, timing.rate_hz or 1, width)

    def chunks() -> Iterator[Samples]:
        for start, stop in pairwise([0, *lost, count]):
            for done in range(0, lost.get(start, 0), size):
                yield np.full((min(size, lost[start] - done), width), np.nan, np.float32)
            for at in range(start, stop, size):
                yield mean_of(read(range(at, min(at + size, stop)))).reshape(-1, width)

    contents = f"{count} frames"
    return Stream(
        chunks, count + n_lost, is_real, contents, width, timing.rate_hz, axis=axis, **facts
    )


def check_shape(shape: tuple[int, int, int]) -> None:
    if shape[2] > MAX_STEPS:
        raise InputError(f"a frame must have 4 to {MAX_STEPS} steps or bins, got {shape[2]}")
    check_range("the number of channels", shape[1], 1, MAX_CHANNELS)
    if not 0 < math.prod(shape) <= _MOST_VALUES:
        raise InputError(f"a frame must have 1 to {_MOST_VALUES} values; check its settings")


def mean_of(frames: Samples) -> Samples:
    with np.errstate(over="ignore", invalid="ignore"):
        return frames.mean(axis=1, dtype=np.result_type(frames, np.float32))


def frames_in(array: StoredArray, frames: range, axis: int = 0) -> Samples:
    """Those along one axis, with all of the others."""
    spans = [frames if at == axis else range(n) for at, n in enumerate(array.shape)]
    block = array.read(*spans)
    return combine([block[part] for part in block.dtype.names]) if block.dtype.names else block


def n_frames_in(array: StoredArray, axis: int = 0) -> int:
    """Less what a cut has taken."""
    return array.n_held(axis, [n - 1 for n in array.shape]) if array.size else 0

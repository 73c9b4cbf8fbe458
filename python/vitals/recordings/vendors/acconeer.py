"""The records of Acconeer's Exploration Tool, for its pulsed 60 GHz sensors A121 and A111."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Real, Samples
from ...core.choices import MAX_STEPS
from ...core.errors import InputError, check_range, log
from ...core.files import first_bytes
from ..containers.archives import ZIP_MAGIC, zip_members
from ..containers.hdf5 import hdf5_contents
from ..containers.npy import numpy_contents
from ..containers.stored_array import StoredArray
from ..dates import from_unix, utc_text
from ..frames.streams import frame_stream, frames_in, n_frames_in
from ..frames.timing import Timing, timing_of
from ..json_files import field_of, parse_json
from ..stream import Hints, Stream

_Arrays = Mapping[str, StoredArray]

_CARRIER_HZ = 60.5e9
_A121_FRAMES = re.compile(r"(sessions/session_\d+|session)/group_\d+/entry_\d+/result/frame")
_A111_CONFIG = "sensor_config_dump"
_BASE_STEP_M = 0.0025
_FINEST_M = 0.008  # The A111 gives a bin each half millimetre of a pulse that is 4 cm or longer.
_ENOUGH_HZ = 50
_FEWEST_BINS = 4
_BLOCK = 1024


def is_acconeer(path: Path, _: Hints) -> bool:
    head = first_bytes(path)
    if head.startswith(ZIP_MAGIC):
        return any(member.name == f"{_A111_CONFIG}.npy" for member in zip_members(path)[0])
    names = hdf5_contents(path).arrays if head.startswith(b"\x89HDF") else {}
    return _A111_CONFIG in names or any(map(_A121_FRAMES.fullmatch, names))


def open_acconeer(path: Path, hints: Hints) -> Stream:
    hints.refuse_for_sweeps()
    file = (numpy_contents if first_bytes(path).startswith(ZIP_MAGIC) else hdf5_contents)(path)
    if file.is_cut:
        log.warning("%s is cut short; reading what it holds", path)
    stream = _a111(file.arrays) if _A111_CONFIG in file.arrays else _a121(path, file.arrays)
    # The tool's phase trackers count the distance as rising with the phase.
    stream = replace(stream, carrier_hz=_CARRIER_HZ, conjugate=True)
    assert stream.axis
    if len(stream.axis[1]) >= _FEWEST_BINS:
        return stream
    # So few points are no profile, but each is what a CW radar gives.
    middle = [len(stream.axis[1]) // 2]
    one = replace(stream, axis=None, n_channels=1)
    return replace(one, chunks=lambda: (chunk[:, middle].conj() for chunk in stream.chunks()))


def _a121(path: Path, arrays: _Arrays) -> Stream:
    """Frames are [frames, sweeps, points], with the points of all subsweeps in turn."""
    names = sorted(filter(_A121_FRAMES.fullmatch, arrays), key=lambda name: -arrays[name].size)
    frames, entry = arrays[names[0]], names[0].removesuffix("/result/frame")
    if names[1:]:
        log.warning("%s has several sessions or sensors; using the largest, %s", path, entry)
    session, group, _ = entry.rsplit("/", 2)
    config = _json(arrays, f"{session}/session_config")
    sensors = config["groups"][int(group.removeprefix("group_"))]
    number = arrays.get(f"{entry}/sensor_id")
    sensor = sensors[str(number.values()) if number else next(iter(sensors))]
    step_m = field_of(_json(arrays, f"{entry}/metadata"), "base_step_length_m", float, _BASE_STEP_M)
    points = np.concatenate([_points(subsweep) for subsweep in sensor["subsweeps"]])
    if frames.ndim != 3 or frames.shape[2] != len(points):
        raise InputError("its frames do not have the points of its settings; record again")
    kept = np.unique(points, return_index=True)[1][: len(np.unique(points[np.isfinite(points)]))]
    if not len(kept):
        raise InputError("it was recorded in loopback or with no transmitter; record again")
    n_sweeps, n_parts = frames.shape[1], 1
    rate_hz = field_of(config, "update_rate", float) or field_of(sensor, "frame_rate", float)
    if sensor.get("continuous_sweep_mode") and (sweep_hz := field_of(sensor, "sweep_rate", float)):
        # Its sweeps run on from frame to frame, and a frame may last too long to be averaged.
        rate_hz = sweep_hz / n_sweeps
        parts = (n for n in range(1, n_sweeps) if not n_sweeps % n and n * rate_hz >= _ENOUGH_HZ)
        n_parts = next(parts, n_sweeps)
    ticks_hz = field_of(_json(arrays, "server_info"), "ticks_per_second", float) or math.nan
    timing = timing_of((t / ticks_hz for t in _values(arrays, f"{entry}/result/tick")), rate_hz)
    lost = {at * n_parts: n * n_parts for at, n in timing.lost.items()}

    def read(some: range) -> Samples:
        whole = range(some.start // n_parts, math.ceil(some.stop / n_parts))
        block = frames_in(frames, whole)[..., kept].reshape(-1, n_sweeps // n_parts, 1, len(kept))
        return block[some.start % n_parts :][: len(some)]

    return frame_stream(
        read,
        n_frames_in(frames) * n_parts,
        (n_sweeps // n_parts, 1, len(kept)),
        Timing(timing.rate_hz and timing.rate_hz * n_parts, lost),
        ("ranges_m", points[kept] * step_m),
    )


def _points(subsweep: dict[str, Any]) -> Real:
    """Infinite where they do not look into the room."""
    check_range("num_points", count := field_of(subsweep, "num_points", int, 0), 1, MAX_STEPS)
    if subsweep.get("enable_loopback") or not subsweep.get("enable_tx", True):
        return np.full(count, np.inf)
    return subsweep["start_point"] + subsweep["step_length"] * np.arange(count, dtype=float)


def _a111(arrays: _Arrays) -> Stream:
    """The IQ service's data are [frames, sensors, bins]."""
    config, session = _json(arrays, _A111_CONFIG), _json(arrays, "session_info")
    if (frames := arrays.get("data")) is None or not frames.size:
        raise InputError("it holds no frames; record again")
    if frames.dtype.kind != "c" or frames.ndim != 3:
        service = field_of(config, "mode", str, "").lower()
        raise InputError(
            f"it is from the A111's {service!s:.20} service, which holds no phase; record with the "
            "IQ service"
        )
    _, n_sensors, n_bins = frames.shape
    check_range("the number of bins", n_bins, 1, 16 * MAX_STEPS)
    start_m, length_m = session["range_start_m"], session["range_length_m"]
    stride = max(1, min(int(_FINEST_M * n_bins / (length_m or 1)), n_bins // _FEWEST_BINS))
    ranges_m = np.linspace(start_m, start_m + length_m, n_bins)[::stride]
    return frame_stream(
        lambda some: frames_in(frames, some)[:, None, :, ::stride],
        n_frames_in(frames),
        (stride, n_sensors, len(ranges_m)),
        timing_of(_values(arrays, "sample_times"), field_of(config, "update_rate", float)),
        ("ranges_m", ranges_m),
        start_utc=utc_text(from_unix(next(_values(arrays, "sample_times"), 0.0))),
    )


def _json(arrays: _Arrays, name: str) -> Any:
    text = arrays.get(name)
    return parse_json(text.values().item()) if text and text.size == 1 else {}


def _values(arrays: _Arrays, name: str) -> Iterator[float]:
    if (array := arrays.get(name)) and array.ndim == 1:
        for start in range(0, count := n_frames_in(array), _BLOCK):
            yield from array.read(range(start, min(start + _BLOCK, count))).tolist()

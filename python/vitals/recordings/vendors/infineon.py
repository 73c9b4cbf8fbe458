"""The recordings of Infineon's FMCW sensors, such as the BGT60TR13C.

Radar Fusion GUI and ifxdaq write a folder RadarIfxAvian_00 for each sensor. Its radar.npy is real
[frames, receivers, chirps, samples], and its config.json gives the band that the samples span.
"""

from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import InputError, blaming, check_range, log
from ...core.files import first_bytes, lines_of, open_text, whole_text
from ..containers.npy import numpy_contents
from ..dates import from_unix, utc_text
from ..frames.streams import CHIRPS, check_shape, frame_stream, frames_in, n_frames_in
from ..frames.timing import timing_of
from ..json_files import is_number, parse_json
from ..stream import Hints, Stream

_SAMPLES, _CONFIG, _STAMPS = "radar.npy", "config.json", "radar_timestamp.csv"


def is_infineon(path: Path, hints: Hints) -> bool:
    if path.is_dir():
        return bool(_sample_files(path))
    if path.suffix.lower() != ".npy" or hints.gives_axis:
        return False
    return bool(hints.radar_config) or (path.name == _SAMPLES and _has_config(path.parent))


def others_of(path: Path) -> list[Path]:
    return [other for name in (_CONFIG, _STAMPS) if (other := path.with_name(name)).is_file()]


def open_infineon(path: Path, hints: Hints) -> Stream:
    hints.refuse_for_sweeps()
    path, *others = _sample_files(path) if path.is_dir() else [path]
    if others:
        raise InputError(f"it holds several sensors; name one folder, such as {path.parent.name}")
    config = Path(hints.radar_config or path.with_name(_CONFIG))
    if not config.exists():
        raise InputError(f"{config} is missing; name the sensor's settings with --radar-config")
    with blaming(config):
        settings = parse_json(whole_text(config))
        start_hz = _setting(settings, "start_frequency_Hz", "lower_frequency_Hz")
        end_hz = _setting(settings, "end_frequency_Hz", "upper_frequency_Hz")
        # In a sequence of loops, the outermost is the frame.
        period_s = _setting(settings, "frame_repetition_time_s", "repetition_time_s")
        check_range("the frame's period in seconds", period_s, 1e-4, 1)
    cube = numpy_contents(path).arrays.get("data")
    if cube is None or cube.ndim != 4 or cube.dtype.kind not in "iuf":
        raise InputError(
            "its samples are not real [frames, receivers, chirps, samples]; save them as that"
        )
    length, n_receivers, n_chirps, n_samples = cube.shape
    check_shape(shape := (n_chirps, n_receivers, n_samples))
    if (count := n_frames_in(cube)) < length:
        log.warning("%s is cut short; reading what it holds", path)
    first = list(islice(stamps := _stamps(path.with_name(_STAMPS)), 1))
    return frame_stream(
        lambda frames: frames_in(cube, frames).swapaxes(1, 2),
        count,
        shape,
        timing_of(chain(first, stamps), 1 / period_s),
        (CHIRPS, np.linspace(start_hz, end_hz, n_samples, endpoint=False)),
        is_real=True,
        start_utc=utc_text(from_unix(first[0])) if first else None,
    )


def _sample_files(folder: Path) -> list[Path]:
    sensors = [folder] if _has_config(folder) else sorted(folder.glob("RadarIfx*"))
    return [sensor / _SAMPLES for sensor in sensors if (sensor / _SAMPLES).is_file()]


def _has_config(folder: Path) -> bool:
    config = folder / _CONFIG
    return config.is_file() and b"_frequency_Hz" in first_bytes(config, 2**16)


def _setting(settings: Any, *names: str) -> float:
    """The least deeply nested under any of the names, as each SDK nests them differently."""
    nodes = [settings]
    for node in nodes:
        if isinstance(node, dict):
            for name in names:
                if is_number(node.get(name)):
                    return float(node[name])
            nodes += node.values()
        elif isinstance(node, list):
            nodes += node
    raise InputError(f"it has no {names[0]}; name the {_CONFIG} of an Infineon FMCW sensor")


def _stamps(path: Path) -> Iterator[float]:
    """A line that is cut short, or is no number, is left out."""
    if path.is_file():
        with open_text(path) as file:
            for line in lines_of(file):
                if line.endswith("\n") and line.strip().replace(".", "", 1).isdecimal():
                    yield float(line)

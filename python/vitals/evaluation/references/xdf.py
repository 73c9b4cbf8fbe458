"""Reads the XDF files of LabRecorder."""

import logging
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import InputError, log, require
from ...core.files import check_loaded
from ...recordings.containers.decompression import blocks_of, decompressed, is_compressed
from ...recordings.containers.stored_array import Extent, mapped, unpacked
from .channels import CUT_SHORT, Channel, Channels

_MAGIC = b"XDF:"
_BOUNDARY = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")
_HEADER, _SAMPLES = 2, 3  # Tags of chunks.
_MAX_CHANNELS = 65536


def read_xdf(path: Path) -> Channels:
    """Time zero is the first sample of any stream."""
    pyxdf = require("pyxdf", "reading XDF")
    logging.getLogger("pyxdf").setLevel(logging.CRITICAL)  # It logs damage with tracebacks.
    data = mapped(path)
    if is_compressed(path):
        (data,) = unpacked([decompressed(path)], len(data))
    if data.head(4) != _MAGIC:
        raise InputError("it is not XDF; check that its extension fits its format")
    with tempfile.NamedTemporaryFile(suffix=".xdf") as sound:
        sound.write(_MAGIC)
        for chunk in _sound_chunks(data.part(4)):
            sound.writelines(blocks_of(chunk))
        sound.flush()
        is_whole = sound.tell() == len(data)
        # By default a dropout of up to 500 samples would be smoothed away as jitter.
        streams = pyxdf.load_xdf(sound.name, jitter_break_threshold_samples=5)[0]
    if not is_whole or any("footer" not in stream for stream in streams):
        log.warning(CUT_SHORT, path)
    streams = [stream for stream in streams if len(stream["time_stamps"])]
    zero = min((stream["time_stamps"][0] for stream in streams), default=0.0)
    result = Channels([])
    for stream in streams:
        times, series, info = stream["time_stamps"] - zero, stream["time_series"], stream["info"]
        if isinstance(series, list) or _type(info).lower() in ("marker", "markers"):
            labels = [row[0] if isinstance(row[0], str) else f"{row[0]:g}" for row in series]
            result.markers.extend(zip(times, labels, strict=True))
            continue
        for name, values in zip(_names(info), np.asarray(series, float).T, strict=True):
            result.channels.append(Channel(name, values, times=times))
    return result


def _sound_chunks(data: Extent) -> Iterator[Extent]:
    """Those that are whole, and can hold what they claim: pyxdf allocates whatever that is."""
    widths: dict[bytes, int] = {}
    n_values = 0
    while len(data):
        size, rest = _counted(data)
        tag, stream = int.from_bytes(rest.head(2), "little"), rest.part(2).head(4)
        body, is_sound = rest.part(0, size).part(6), 6 <= size <= len(rest)
        if is_sound and tag == _HEADER:
            stated = re.search(rb"<channel_count>\s*(\d{1,9})\s*<", body.head(len(body)))
            widths[stream] = int(stated[1]) if stated else 0
            is_sound = bool(stated) and widths[stream] <= _MAX_CHANNELS
        elif is_sound and tag == _SAMPLES:
            count = _counted(body)[0]
            is_sound = stream in widths and 0 <= count * (1 + widths[stream]) <= len(body)
            check_loaded(n_values := n_values + is_sound * count * widths.get(stream, 0))
        if is_sound:
            yield data.part(0, rest.start - data.start + size)
            data = rest.part(size)
        elif (at := data.buffer.find(_BOUNDARY, data.start)) >= 0:
            data = data.part(at - data.start + len(_BOUNDARY))
        else:
            return


def _counted(data: Extent) -> tuple[int, Extent]:
    """A number that is stored after its length, or -1 if there is none; and what follows."""
    head = data.head(9)
    if not head or head[0] not in (1, 4, 8):
        return -1, data
    return int.from_bytes(head[1 : 1 + head[0]], "little"), data.part(1 + head[0])


def _type(info: dict[str, Any]) -> str:
    return (info.get("type") or [""])[0] or ""


def _names(info: dict[str, Any]) -> list[str]:
    count = int(info["channel_count"][0])
    try:
        labels = [entry["label"][0] for entry in info["desc"][0]["channels"][0]["channel"]]
    except (IndexError, KeyError, TypeError):
        labels = []
    if len(labels) != count:
        kind = _type(info)
        labels = [kind] if count == 1 else [f"{kind} {i + 1}" for i in range(count)]
    return [f"{info['name'][0]}/{label}" for label in labels]

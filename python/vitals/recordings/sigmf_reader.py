"""SigMF recordings and archives.

The sigmf package is not used here: it needs an undamaged data file, and does not turn
core:global_index into gaps. The tests use it as a peer.
"""

import json
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..core.arrays import Samples
from ..core.errors import InputError, check_range, log
from .binary import SampleType, count_frames, read_frames
from .stream import CHUNK_SAMPLES, MAX_GAP_S, Hints, Stream

EXTENSION_VERSION = "1.0.0"
_META, _DATA = ".sigmf-meta", ".sigmf-data"

_Opener = Callable[[], AbstractContextManager[IO[bytes]]]


def open_pair(path: Path, hints: Hints) -> Stream:
    meta_path = path if path.suffix.lower() == _META else path.with_suffix(_META)
    if not meta_path.exists():
        raise InputError(f"{meta_path.name} is missing; keep a recording's two files together")
    meta = _parse(meta_path.read_bytes())
    name = _field(meta["global"], "core:dataset", str, meta_path.with_suffix(_DATA).name)
    if Path(name).name != name:
        raise InputError(f"core:dataset must name a file in the same folder, got '{name}'")
    data = meta_path.with_name(name)
    if not data.is_file():
        raise InputError(f"{name} is missing; keep a recording's two files together")
    return _stream(path, meta, lambda: data.open("rb"), data.stat().st_size)


def open_archive(path: Path, hints: Hints) -> Stream:
    """Members are read in place, so nothing is ever extracted."""
    is_zip = not tarfile.is_tarfile(path) and zipfile.is_zipfile(path)

    @contextmanager
    def member(name: str) -> Iterator[IO[bytes]]:
        if is_zip:
            with zipfile.ZipFile(path) as zipped, zipped.open(name) as file:
                yield file
        else:
            with tarfile.open(path) as tar:
                extracted = tar.extractfile(name)
                assert extracted is not None  # Only regular files are listed.
                yield extracted

    if is_zip:
        with zipfile.ZipFile(path) as zipped:
            sizes = {entry.filename: entry.file_size for entry in zipped.infolist()}
    else:
        with tarfile.open(path) as tar:
            sizes = {entry.name: entry.size for entry in tar if entry.isfile()}
    # macOS adds a ._ twin of each file.
    metas = [n for n in sizes if n.endswith(_META) and not Path(n).name.startswith("._")]
    if len(metas) != 1 or (data := metas[0].removesuffix(_META) + _DATA) not in sizes:
        raise InputError(
            f"the archive must hold one SigMF recording, but holds {', '.join(sizes) or 'nothing'};"
            " unpack it and name a .sigmf-meta file"
        )
    with member(metas[0]) as file:
        meta = _parse(file.read())
    return _stream(path, meta, lambda: member(data), sizes[data])


def _parse(text: bytes) -> dict[str, Any]:
    try:
        meta = json.loads(text)
    except ValueError as error:
        raise InputError(f"its metadata is not valid JSON ({error}); repair that place") from error
    if not isinstance(meta, dict) or not isinstance(meta.get("global"), dict):
        raise InputError("its metadata has no 'global' object, so it is not SigMF")
    for extension in _field(meta["global"], "core:extensions", list, []):
        if _field(extension, "name", str) == "vitals":
            version = _field(extension, "version", str, EXTENSION_VERSION)
            if version.split(".")[0] != EXTENSION_VERSION.split(".")[0]:
                raise InputError(f"it uses vitals extension {version}; upgrade gr-vitals")
    return meta


def _field(section: Any, key: str, kind: type, default: Any = None) -> Any:
    if not isinstance(section, dict):
        raise InputError(f"its metadata has {section!r} where SigMF needs an object")
    value = section.get(key)
    if value is None:
        return default
    if kind in (int, float) and type(value) in (int, float):
        if kind is float or (value >= 0 and float(value).is_integer()):
            return kind(value)
    elif type(value) is kind:
        return value
    wanted = {int: "a whole number", float: "a number", str: "text", list: "a list"}[kind]
    raise InputError(f"{key} must be {wanted}, got {value!r}; correct the metadata")


def _stream(path: Path, meta: dict[str, Any], open_data: _Opener, n_bytes: int) -> Stream:
    top = meta["global"]
    datatype = _field(top, "core:datatype", str)
    if datatype is None:
        raise InputError("its metadata has no core:datatype; add one, such as cf32_le")
    kind = SampleType(datatype)
    channels = _field(top, "core:num_channels", int, 1)
    check_range("core:num_channels", channels, 1, 4096)
    rate = _field(top, "core:sample_rate", float)

    captures = _field(meta, "captures", list) or [{}]
    headers = [_field(capture, "core:header_bytes", int, 0) for capture in captures]
    n_bytes -= sum(headers) + _field(top, "core:trailing_bytes", int, 0)
    count = count_frames(path, n_bytes, kind.size * channels)
    starts = [_field(capture, "core:sample_start", int, 0) for capture in captures]
    if starts != sorted(starts):
        raise InputError("its captures are out of order; sort them by core:sample_start")
    offset = _field(top, "core:offset", int, 0)
    edges = [0, *(min(max(start - offset, 0), count) for start in starts[1:]), count]
    gaps = _gaps(captures, starts, MAX_GAP_S * (rate or 1e6))
    carriers = [_field(capture, "core:frequency", float) for capture in captures]
    if len(set(carriers) - {None}) > 1:
        log.warning("%s changes frequency between captures; using the first", path)

    def chunks() -> Iterator[Samples]:
        with open_data() as file:
            for i, (header, gap) in enumerate(zip(headers, gaps, strict=True)):
                for done in range(0, gap, CHUNK_SAMPLES):
                    yield np.full((min(CHUNK_SAMPLES, gap - done), channels), np.nan, np.float32)
                file.seek(header, 1)
                yield from read_frames(file, kind, channels, edges[i + 1] - edges[i])

    return Stream(
        chunks,
        count + sum(gaps),
        kind.is_real,
        f"{count} {datatype} samples",
        channels,
        rate,
        carriers[0] if (carriers[0] or 0) >= 1e6 else None,  # Baseband files say 0.
        _field(top, "vitals:if_freq", float),
        _field(captures[0], "core:datetime", str),
        tuple(_markers(meta, starts, gaps, offset)),
    )


def _markers(
    meta: dict[str, Any], starts: list[int], gaps: list[int], offset: int
) -> Iterator[tuple[float, str]]:
    for note in _field(meta, "annotations", list, []):
        if label := _field(note, "core:label", str):
            at = _field(note, "core:sample_start", int, 0)
            lost = sum(gap for start, gap in zip(starts, gaps, strict=True) if start <= at)
            yield at - offset + lost, label


def _gaps(captures: list[Any], starts: list[int], limit: float) -> list[int]:
    """How many samples were lost before each capture."""
    gaps: list[int] = []
    lead = 0
    for capture, start in zip(captures, starts, strict=True):
        new_lead = _field(capture, "core:global_index", int, start + lead) - start
        gaps.append(new_lead - lead if gaps else 0)
        lead = new_lead
        if not 0 <= gaps[-1] <= limit:
            raise InputError(
                f"core:global_index at sample {start} goes backwards or skips more than a day;"
                " correct it, or split the recording there"
            )
    return gaps

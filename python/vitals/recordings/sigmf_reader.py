"""SigMF recordings and archives."""

import tarfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import IO

import numpy as np

from ..core.arrays import Samples
from ..core.errors import InputError, log
from .binary import SampleType, count_frames, read_frames
from .columns import Column, choose, combine, describe, listing
from .dates import utc_text
from .sigmf_meta import Meta, parse_meta
from .stream import CHUNK_SAMPLES, Hints, Stream

_META, _DATA = ".sigmf-meta", ".sigmf-data"

_Opener = Callable[[], AbstractContextManager[IO[bytes]]]


def open_pair(path: Path, hints: Hints) -> Stream:
    meta_path = path if path.suffix.lower() == _META else path.with_suffix(_META)
    if not meta_path.exists():
        raise InputError(f"{meta_path.name} is missing; keep a recording's two files together")
    meta = parse_meta(meta_path.read_bytes())
    name = meta.dataset or meta_path.with_suffix(_DATA).name
    if Path(name).name != name:
        raise InputError(f"core:dataset must name a file in the same folder, got '{name}'")
    data = meta_path.with_name(name)
    if not data.is_file():
        raise InputError(f"{name} is missing; keep a recording's two files together")
    return _stream(path, meta, hints, lambda: data.open("rb"), data.stat().st_size)


def open_archive(path: Path, hints: Hints) -> Stream:
    """Members are read in place, so nothing is ever extracted."""
    with path.open("rb") as archive:
        is_zip = archive.read(4) == b"PK\3\4"

    @contextmanager
    def member(name: str) -> Iterator[IO[bytes]]:
        if is_zip:
            with zipfile.ZipFile(path) as zipped, zipped.open(name) as file:
                yield file
        else:
            with tarfile.open(path) as tar:
                entry = next(entry for entry in tar if entry.name == name)
                entry.size = sizes[name]
                extracted = tar.extractfile(entry)
                assert extracted is not None  # Only regular files are listed.
                yield extracted

    if is_zip:
        with zipfile.ZipFile(path) as zipped:
            sizes = {entry.filename: entry.file_size for entry in zipped.infolist()}
    else:
        sizes = _tar_sizes(path)
    # macOS adds a ._ twin of each file.
    metas = [n for n in sizes if n.endswith(_META) and not Path(n).name.startswith("._")]
    if len(metas) != 1 or (data := metas[0].removesuffix(_META) + _DATA) not in sizes:
        raise InputError(
            f"the archive must hold one whole SigMF recording, but holds "
            f"{listing(list(sizes)) if sizes else 'nothing'}; unpack it and name one file"
        )
    with member(metas[0]) as file:
        meta = parse_meta(file.read())
    return _stream(path, meta, hints, lambda: member(data), sizes[data])


def _tar_sizes(path: Path) -> dict[str, int]:
    """How much of each member is there."""
    if not tarfile.is_tarfile(path):
        raise InputError("it is no tar or zip archive; check that it is complete, and is SigMF")
    entries = []
    with tarfile.open(path) as tar:
        try:
            for entry in tar:
                entries.append(entry)
        except (tarfile.ReadError, EOFError):
            entries[-1].size = _readable_bytes(path, entries[-1])
            if any(entry.name.endswith(_META) for entry in entries):
                log.warning("%s is cut short; reading what it holds", path)
    return {entry.name: entry.size for entry in entries if entry.isfile()}


def _readable_bytes(path: Path, entry: tarfile.TarInfo) -> int:
    n_bytes = 0
    with tarfile.open(path) as tar, suppress(EOFError):  # A compressed stream ends with that.
        assert tar.fileobj is not None
        tar.fileobj.seek(entry.offset_data)
        while n_bytes < entry.size and (block := tar.fileobj.read(tarfile.BLOCKSIZE)):
            n_bytes += len(block)
    return min(n_bytes, entry.size)


def _stream(path: Path, meta: Meta, hints: Hints, open_data: _Opener, n_bytes: int) -> Stream:
    kind, width = SampleType(meta.datatype), meta.n_channels
    n_bytes -= sum(capture.header_bytes for capture in meta.captures) + meta.trailing_bytes
    count = count_frames(path, max(n_bytes, 0), kind.size * width)
    last_named = max([meta.captures[-1].start, *(at for at, _ in meta.labels)])
    if 0 < count < last_named and not n_bytes % (kind.size * width):
        log.warning("%s is shorter than its metadata says; reading what it holds", path)
    captures = [meta.captures[0], *(c for c in meta.captures[1:] if c.start < count)]
    edges = [0, *(capture.start for capture in captures[1:]), count]
    if len({capture.frequency for capture in captures} - {None}) > 1:
        log.warning("%s changes frequency between captures; using the first", path)

    contents = f"{count} {meta.datatype} samples"
    if meta.axis:
        hints.refuse_for_sweeps()
        if kind.is_real:
            raise InputError(f"its sweeps are {meta.datatype}, with no phase; save them as cf32_le")
    chosen = None
    if hints.iq is not None:
        if not kind.is_real or width == 1:
            raise InputError("--iq picks among real channels, and it has no two; leave --iq out")
        columns = [Column(str(number + 1)) for number in range(width)]
        chosen = choose(columns, hints.iq, f"channels {describe(columns)}")

    def frames() -> Iterator[Samples]:
        size = max(1, CHUNK_SAMPLES // width)
        with open_data() as file:
            for i, capture in enumerate(captures):
                for done in range(0, capture.lost, size):
                    yield np.full((min(size, capture.lost - done), width), np.nan, np.float32)
                file.seek(capture.header_bytes, 1)
                yield from read_frames(file, kind, width, edges[i + 1] - edges[i])

    def chunks() -> Iterator[Samples]:
        for block in frames():
            yield combine([block[:, [index]] for index in chosen]) if chosen else block

    def placed(notes: list[tuple[int, str]]) -> tuple[tuple[int, str], ...]:
        return tuple((at + sum(c.lost for c in captures if c.start <= at), s) for at, s in notes)

    carrier_hz = captures[0].frequency
    return Stream(
        chunks,
        count + sum(capture.lost for capture in captures),
        len(chosen) == 1 if chosen else kind.is_real,
        contents,
        1 if chosen else width,
        meta.samp_rate,
        carrier_hz if (carrier_hz or 0) >= 1e6 else None,  # Baseband files say 0.
        meta.if_freq,
        utc_text(meta.start),
        placed(meta.labels),
        placed(meta.gaps),
        () if chosen else meta.roles,
        meta.settings,
        meta.axis,
        meta.spacing_m,
        meta.setup,
    )

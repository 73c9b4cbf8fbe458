"""SigMF recordings and archives."""

import hashlib
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np

from ...core.arrays import Samples
from ...core.errors import InputError, log
from ...core.files import check_lost, check_whole, file_beside, text_of, whole_text
from ..containers.archives import ZIP_MAGIC, TarMember, ZipMember, tar_members, zip_members
from ..containers.decompression import BlockReader, blocks_of
from ..containers.stored_array import mapped
from ..dates import utc_text
from ..file_names import as_carrier
from ..json_files import parse_json
from ..raw_steps import Steps, sweeps_in
from ..stream import CHUNK_SAMPLES, Hints, Stream
from ..tables.columns import Column, choose, combine, describe, listing
from .raw import SampleType, count_frames, read_frames
from .sigmf_meta import Meta, bare_meta, parse_meta

_META, _DATA = ".sigmf-meta", ".sigmf-data"

_Blocks = Callable[[], Iterator[bytes]]


def open_pair(path: Path, hints: Hints) -> Stream:
    meta_path = path if path.suffix.lower() == _META else file_beside(path, _twin(path), _META)
    meta = parse_meta(whole_text(meta_path), meta_path)
    data = mapped(file_beside(meta_path, meta.dataset or _twin(meta_path), _DATA))
    return _stream(path, meta, hints, lambda: blocks_of(data), len(data))


def data_of(meta_path: Path) -> list[Path]:
    """The data file, if it is there."""
    data = meta_path.with_name(_twin(meta_path))
    with suppress(OSError, ValueError, LookupError, TypeError):  # The reader reports the damage.
        name = parse_json(whole_text(meta_path))["global"]["core:dataset"]
        data = file_beside(meta_path, name, _DATA)
    return [data] if data.exists() else []


def _twin(path: Path) -> str:
    suffix = _DATA if path.suffix.lower() == _META else _META
    return path.stem + (suffix.upper() if path.suffix.isupper() else suffix)


def open_archive(path: Path, hints: Hints) -> Stream:
    """Members are read in place, so nothing is ever extracted."""
    members: Sequence[TarMember | ZipMember]
    members, is_cut = (zip_members if mapped(path).head(4) == ZIP_MAGIC else tar_members)(path)
    # macOS adds a ._ twin of each file.
    files = {m.name: m for m in members if not Path(m.name).name.startswith("._")}
    metas, datas = ([m for name, m in files.items() if name.endswith(s)] for s in (_META, _DATA))
    if len(datas) == 1 and (not metas or (is_cut and hints.sample_type)):
        if not hints.sample_type:
            raise InputError(
                "it is cut short, or has no metadata; to read its samples, give --sample-type, "
                "such as cf32_le, and --rate"
            )
        data, meta, is_cut = datas[0], bare_meta(hints.sample_type), True
    elif len(metas) != 1 or (name := metas[0].name.removesuffix(_META) + _DATA) not in files:
        raise InputError(
            f"the archive must hold one whole SigMF recording, but holds "
            f"{listing(list(files)) if files else 'nothing'}; unpack it and name one file"
        )
    elif hints.sample_type:
        raise InputError("--sample-type is for raw files, and this states its own; leave it out")
    else:
        check_whole(metas[0].size)
        data, meta = files[name], parse_meta(text_of(b"".join(metas[0].blocks())), path)
    return _stream(path, meta, hints, data.blocks, data.size, is_cut)


def _header_bytes(meta: Meta, frame: int, n_bytes: int) -> int:
    """Those that the file holds: a cut has taken the later ones."""
    total = 0
    for i, capture in enumerate(meta.captures):
        left = n_bytes - total - (capture.start * frame if i else 0)
        total += max(0, min(capture.header_bytes, left))
    return total


def _digests(meta: Meta, blocks: Iterator[bytes], spans: Sequence[int]) -> set[str]:
    """Of the file, and in the same read of its samples alone, which new headers do not change.

    spans are the bytes of each capture's samples.
    """
    digests = [whole := hashlib.sha512()]

    def hashed() -> Iterator[bytes]:
        for block in blocks:
            whole.update(block)
            yield block

    file = BlockReader(rest := hashed())
    if meta.trailing_bytes or any(capture.header_bytes for capture in meta.captures):
        digests.append(samples := hashlib.sha512())
        for capture, n_bytes in zip(meta.captures, spans, strict=False):
            file.seek(capture.header_bytes, 1)
            for block in file.blocks(n_bytes):
                samples.update(block)
    for _ in rest:
        pass
    return {digest.hexdigest() for digest in digests}


def _mismatch(path: Path, is_short: bool) -> None:
    """A file that is seen to be cut short gives what it holds."""
    if not is_short:
        raise InputError(
            "its samples do not match its core:sha512, so they were changed or cut short; copy "
            "it again, or to read it as it is, delete that field from its metadata"
        )
    log.warning("%s does not match its core:sha512, so what is left of it is unchecked", path)


def _stream(
    path: Path, meta: Meta, hints: Hints, blocks: _Blocks, n_bytes: int, is_cut: bool = False
) -> Stream:
    kind, width = SampleType(meta.datatype), meta.n_channels
    frame = kind.size * width
    n_bytes -= _header_bytes(meta, frame, n_bytes) + meta.trailing_bytes
    count = max(n_bytes, 0) // frame if is_cut else count_frames(path, max(n_bytes, 0), frame)
    if is_cut and count:
        log.warning("%s is cut short; reading what it holds", path)
    elif 0 < count < meta.least_samples and not n_bytes % frame:
        log.warning("%s is shorter than its metadata says; reading what it holds", path)
    captures = [meta.captures[0], *(c for c in meta.captures[1:] if c.start < count)]
    edges = [0, *(capture.start for capture in captures[1:]), count]
    if meta.sha512 and count:
        spans = [frame * (end - start) for start, end in pairwise(edges)]
        if meta.sha512.strip().lower() not in _digests(meta, blocks(), spans):
            _mismatch(path, is_cut or count < meta.least_samples or n_bytes % frame != 0)
    lost = list(accumulate(capture.lost for capture in captures))
    check_lost(lost[-1], count, meta.samp_rate or hints.samp_rate or 1e6, width)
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
        file = BlockReader(blocks())
        for i, capture in enumerate(captures):
            for done in range(0, capture.lost, size):
                yield np.full((min(size, capture.lost - done), width), np.nan, np.float32)
            file.seek(capture.header_bytes, 1)
            yield from read_frames(file, kind, width, edges[i + 1] - edges[i])

    def chunks() -> Iterator[Samples]:
        for block in frames():
            yield combine([block[:, [index]] for index in chosen]) if chosen else block

    def placed(notes: list[tuple[int, str]]) -> tuple[tuple[int, str], ...]:
        return tuple((at + lost[bisect_right(edges, at, 1, len(lost)) - 1], s) for at, s in notes)

    stream = Stream(
        chunks,
        count + lost[-1],
        len(chosen) == 1 if chosen else kind.is_real,
        contents,
        1 if chosen else width,
        meta.samp_rate,
        as_carrier(captures[0].frequency),
        meta.if_freq,
        utc_text(meta.start),
        placed(meta.labels),
        placed(meta.gaps),
        () if chosen else meta.roles,
        meta.settings,
        meta.axis,
        meta.spacing_m,
        meta.setup,
        meta.is_iq_corrected,
    )
    return sweeps_in(stream, Steps.parse(meta.steps), hints.settle_s) if meta.steps else stream

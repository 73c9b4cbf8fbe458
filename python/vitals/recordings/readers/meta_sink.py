"""GNU Radio's File Meta Sink: segments with a header each, inline or in NAME.hdr.

A header is a serialised PMT dictionary. pmt's own parser is not used, since it believes any length
and depth that a file claims. The tests use the sink itself as a peer.
"""

import math
import struct
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Samples
from ...core.choices import MAX_ANTENNAS
from ...core.errors import InputError, check_range, log
from ...core.files import check_lost, file_beside, first_bytes
from ..dates import from_unix, utc_text
from ..file_names import as_carrier
from ..stream import CHUNK_SAMPLES, Hints, Stream
from ..tables.columns import Column, choose, combine, describe
from .raw import SampleType, read_frames

_HDR = ".hdr"
_FIXED_BYTES, _MOST_EXTRA_BYTES = 149, 65536
_PART_OF_TYPE = {0: "i8", 1: "i16", 2: "i32", 3: "i32", 5: "f32", 6: "f64"}  # gr_file_types
# By the tag that starts a value. The tuple is a time: whole seconds, and a fraction.
_LAYOUTS = {b"\3": ">i", b"\4": ">d", b"\x0b": ">Q", b"\x0d": ">q", b"\x0c": ">5xQxd"}
_FEWEST_LOST = 2  # Decimation moves a time tag by up to a sample.


@dataclass(frozen=True)
class _Segment:
    header: bytes
    offset: int  # Of its samples.
    n_bytes: int
    is_whole: bool


def is_meta_sink(path: Path, _: Hints) -> bool:
    named = path, Path(f"{path}{_HDR}")
    return any(each.is_file() and _is_header(first_bytes(each, _FIXED_BYTES)) for each in named)


def other_half(path: Path) -> list[Path]:
    """Of a recording whose headers are detached."""
    other = path.with_suffix("") if path.suffix == _HDR else Path(f"{path}{_HDR}")
    return [other] if other.is_file() else []


def open_meta_sink(path: Path, hints: Hints) -> Stream:
    headers = data = path
    if path.suffix == _HDR:
        data = file_beside(path, path.stem, "")
    elif not _is_header(first_bytes(path, _FIXED_BYTES)):
        headers = Path(f"{path}{_HDR}")
    first = next(_segments(headers, data), None)
    if first is None:
        raise InputError("it holds no samples; check that the recorder wrote to it")
    name, width = _item(first.header, hints.sample_type)
    kind, rate = SampleType(name), _value(first.header, b"rx_rate")
    frame = kind.size * width
    if rate and 0 < rate < math.inf:
        rate = _rate_at_sink(_segments(headers, data), frame, rate, hints.samp_rate)
    else:
        rate = None
    columns = [Column(str(number + 1)) for number in range(width)]
    if hints.iq is not None and not kind.is_real:
        raise InputError("--iq picks among real channels, and it is complex; leave --iq out")
    chosen = choose(columns, hints.iq, f"channels {describe(columns)}") if kind.is_real else []

    def timed() -> Iterator[tuple[_Segment, int]]:
        return _with_losses(_segments(headers, data), frame, rate)

    n_held, n_lost, is_whole, rates = 0, 0, True, set()
    centres: dict[float, None] = {}  # In order.
    for segment, lost in timed():
        n_held, n_lost = n_held + segment.n_bytes // frame, n_lost + lost
        is_whole &= segment.is_whole
        rates.add(f"{_value(segment.header, b'rx_rate') or 0:.5g}")
        if centre_hz := as_carrier(_value(segment.header, b"rx_freq")):
            centres[centre_hz] = None
    if len(rates) > 1 and hints.samp_rate is None:
        raise InputError("its sample rate changes; split it there, or give one with --rate HZ")
    check_lost(n_lost, n_held, rate or 1e6, width)
    if len(centres) > 1:
        log.warning("%s changes frequency between segments; using the first", path)
    if not is_whole:
        log.warning("%s is not as long as its headers say; reading what it holds", path)

    def blocks() -> Iterator[Samples]:
        with data.open("rb") as file:
            for segment, lost in timed():
                for done in range(0, lost, CHUNK_SAMPLES):
                    yield np.full((min(CHUNK_SAMPLES, lost - done), width), np.nan, np.float32)
                file.seek(segment.offset)
                yield from read_frames(file, kind, width, segment.n_bytes // frame)

    def chunks() -> Iterator[Samples]:
        return (combine([b[:, [index]] for index in chosen]) if chosen else b for b in blocks())

    return Stream(
        chunks,
        n_held + n_lost,
        len(chosen) == 1,
        f"{n_held} {name} samples",
        1 if chosen else width,
        rate,
        next(iter(centres), None),
        start_utc=utc_text(from_unix(sum(_time(first.header)))),
    )


def _item(header: bytes, given: str | None) -> tuple[str, int]:
    """The type of sample, and the length of the vector."""
    part, n_bytes = _PART_OF_TYPE.get(_value(header, b"type")), _value(header, b"size") or 0
    name = given or (part and f"{'c' if _symbol(b'cplx') + bytes(1) in header else 'r'}{part}_le")
    if not name or n_bytes % SampleType(name).size:
        raise InputError(
            f"its items of {n_bytes} bytes do not fit their type; name it with --sample-type, "
            "such as rf32_le"
        )
    width = int(n_bytes) // SampleType(name).size
    check_range("its vector length, which is the number of channels,", width, 1, MAX_ANTENNAS)
    return name, width


def _segments(headers: Path, data: Path) -> Iterator[_Segment]:
    """Those with samples. A sink that was not closed leaves the length of its last at zero."""
    is_inline, size = headers == data, data.stat().st_size
    at, offset = 0, 0
    with headers.open("rb") as file:

        def header_at(position: int) -> bytes:
            file.seek(min(position, 2**40))
            if not _is_header(fixed := file.read(_FIXED_BYTES)):
                return b""
            n_extra = _value(fixed, b"strt") - _FIXED_BYTES
            return fixed + file.read(min(n_extra, _MOST_EXTRA_BYTES))

        header = header_at(0)
        while header:
            at, stated = at + _value(header, b"strt"), _value(header, b"bytes")
            if is_inline:
                offset, at = at, at + stated
            following, left = header_at(at), max(0, size - offset)
            segment = _Segment(header, offset, min(stated, left), stated <= left)
            if not following and stated != left:
                # Where an inline header is lost, so is the place of the next.
                n_bytes = segment.n_bytes if is_inline and stated else left
                segment = replace(segment, n_bytes=n_bytes, is_whole=False)
            if segment.n_bytes:
                yield segment
            header, offset = following, offset + stated


def _rate_at_sink(
    segments: Iterator[_Segment], frame: int, stated: float, given: float | None
) -> float:
    """Without a rate tag, headers leave the Relative Rate Change out, but the sink's clock has it.

    That clock starts at zero, and only steps on after a segment of the greatest length.
    """
    last = next(segments)
    if any(_time(last.header)):
        return stated
    longest, steps = last.n_bytes, []
    for segment in segments:
        if step_s := sum(_time(segment.header)) - sum(_time(last.header)):
            steps.append((last.n_bytes, step_s))
        last, longest = segment, max(longest, segment.n_bytes)
    if not steps or from_unix(_time(last.header)[0]):
        return stated
    first_s = steps[0][1]
    is_steady = all(n == longest and math.isclose(s, first_s, rel_tol=1e-6) for n, s in steps)
    if not is_steady or not 0 < first_s < math.inf:
        return stated
    n_samples = longest // frame
    if abs(first_s * stated - n_samples) < _FEWEST_LOST - 0.5:
        return stated
    rate = float(f"{n_samples / first_s:.12g}")  # With fewer digits, long files would show gaps.
    if len(steps) > 1:
        return rate
    if given is None:
        raise InputError(
            f"its headers say {stated:g} S/s and its times {rate:g} S/s, from lost samples or a "
            "Relative Rate Change; give the true rate with --rate HZ"
        )
    return given or rate


def _with_losses(
    segments: Iterator[_Segment], frame: int, rate: float | None
) -> Iterator[tuple[_Segment, int]]:
    """Each segment, and how many samples its time shows to be missing before it.

    A time that is early is ignored, because other tags start a segment without a new time.
    """
    origin, last, count = None, (0, 0.0), 0
    for segment in segments:
        time, lost = _time(segment.header), 0
        is_clock_set = time < last or (from_unix(time[0]) and not from_unix(last[0]))
        if origin is None or is_clock_set:
            origin, count = time, 0
        elif rate:
            late = (time[0] - origin[0] + time[1] - origin[1]) * rate - count
            lost = round(late) if late > _FEWEST_LOST - 0.5 else 0
        yield segment, lost
        last, count = time, count + lost + segment.n_bytes // frame


def _is_header(data: bytes) -> bool:
    start, n_bytes = _value(data, b"strt"), _value(data, b"bytes")
    is_sound = isinstance(start, int) and isinstance(n_bytes, int) and n_bytes >= 0
    return is_sound and start >= len(data) == _FIXED_BYTES and _symbol(b"rx_rate") in data


def _time(header: bytes) -> tuple[int, float]:
    time = _values(header, b"rx_time")
    return (time[0], time[1]) if len(time) == 2 else (0, 0.0)


def _value(header: bytes, key: bytes) -> Any:
    return next(iter(_values(header, key)), None)


def _values(header: bytes, key: bytes) -> tuple[Any, ...]:
    rest = header.partition(_symbol(key))[2]
    layout = _LAYOUTS.get(rest[:1])
    is_there = layout and len(rest) > struct.calcsize(layout)
    return struct.unpack_from(layout, rest, 1) if layout and is_there else ()


def _symbol(key: bytes) -> bytes:
    return struct.pack(">BH", 2, len(key)) + key

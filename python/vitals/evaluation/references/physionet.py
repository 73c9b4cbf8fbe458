"""Reads PhysioNet's WFDB records and annotations."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import InputError, log, require
from ...core.files import check_entries, check_file, check_loaded, check_whole, file_beside
from .channels import CUT_SHORT, Channel, Channels

_BITS = {"8": 8, "80": 8, "212": 12, "16": 16, "61": 16, "160": 16, "24": 24, "32": 32}
_ABSENT = "~"  # In place of a file's name.
# Codes of annotations.
_BEATS = {*range(1, 14), 25, 30, 34, 35, 38, 41}
_NOTE, _SKIP, _TEXT = 22, 59, 63


def read_wfdb(path: Path) -> Channels:
    path = path.with_suffix(".hea")
    header = _header(path)
    segments = [name for name in getattr(header, "seg_name", None) or [] if name != _ABSENT]
    check_entries(len(segments))
    parts = [_header(file_beside(path, f"{name}.hea", ".hea")) for name in set(segments)]
    if any(hasattr(part, "seg_name") for part in parts):
        raise InputError("one of its segments has segments of its own; correct its header")
    length = None if hasattr(header, "seg_name") else _length_held(header, path)
    if length == 0:
        raise InputError("it is cut short, and no sample is left; copy or save it again")
    for part in parts:
        if _length_held(part, path) is not None:
            raise InputError(f"its segment {part.record_name} is cut short; name one segment")
    n_samples = max(length or header.sig_len or 0, sum(getattr(header, "seg_len", None) or []))
    check_loaded(n_samples * header.n_sig)
    if length is not None:
        log.warning(CUT_SHORT, path)
    record = require("wfdb", "reading WFDB").rdrecord(_name(path), sampto=length)
    channels = [
        Channel((title or str(i + 1)).rstrip(","), record.p_signal[:, i], record.fs)
        for i, title in enumerate(record.sig_name or [])
    ]
    return Channels(channels, header.base_datetime)


def read_wfdb_beats(path: Path) -> Channels:
    """An annotation file. Its comments are markers."""
    header = _header(beside) if (beside := path.with_suffix(".hea")).exists() else None
    rate, beats, notes = header.fs if header else None, [], []
    for sample, code, text in _annotations(path):
        if text is None:
            beats += [sample] if code in _BEATS else []
        elif sample or code != _NOTE:
            notes += [(sample, text)] if text else []
        elif stated := re.match(r"## time resolution: (\d+\.?\d*)", text):
            rate = float(stated[1])
    if not rate:
        raise InputError(f"its sample rate is unknown; keep {path.stem}.hea beside it")
    return Channels(
        [Channel("beats", np.array(beats, float) / rate, in_seconds=True)],
        header.base_datetime if header else None,
        [(sample / rate, text) for sample, text in notes],
    )


def _annotations(path: Path) -> Iterator[tuple[int, int, str | None]]:
    """The sample and code of each, and the same again with its text if it has one.

    The wfdb package never returns from a comment that starts with ##, and refuses a cut file.
    """
    check_whole(path.stat().st_size)
    data, at, sample, latest = path.read_bytes(), 0, 0, 0
    while len(word := data[at : at + 2]) == 2:
        code, value = divmod(int.from_bytes(word, "little"), 1024)
        if not code and not value:
            return
        size = {_SKIP: 4, _TEXT: value}.get(code, 0)
        extra, at = data[at + 2 : at + 2 + size], at + 2 + size + size % 2
        if len(extra) < size:
            break
        if code == _SKIP:  # The high half comes first.
            sample += int.from_bytes(extra[2:] + extra[:2], "little", signed=True)
        elif code == _TEXT:
            yield sample, latest, extra.decode("latin-1").rstrip("\0")
        elif code < _SKIP:
            sample, latest = sample + value, code
            yield sample, code, None
    log.warning(CUT_SHORT, path)


def _header(path: Path) -> Any:
    check_file(path)
    check_whole(path.stat().st_size)
    wfdb = require("wfdb", "reading WFDB")
    try:
        return wfdb.rdheader(_name(path))
    except (ValueError, LookupError) as error:
        raise InputError(
            f"{path.name} is no WFDB header ({error}); correct it, and name only files in the "
            "same folder"
        ) from error


def _name(path: Path) -> str:
    """An absolute path, because the library would fetch a name that looks like a URL."""
    return str(path.absolute().with_suffix(""))


def _length_held(header: Any, path: Path) -> int | None:
    """How many samples the signal files hold, if that is fewer than the header says."""
    names = getattr(header, "file_name", None) or []
    if len(names) != header.n_sig:
        raise InputError(f"it lists {len(names)} of {header.n_sig} signals; correct its header")
    sizes = {n: file_beside(path, n, ".dat").stat().st_size for n in set(names) - {_ABSENT}}
    length = header.sig_len or max(sizes.values(), default=0)
    if header.sig_len and set(header.fmt or ()) <= _BITS.keys():
        bits = dict.fromkeys(sizes, 0)
        for i, name in enumerate(names):
            if name in sizes:
                sizes[name] -= 0 if bits[name] else header.byte_offset[i] or 0
                bits[name] += _BITS[header.fmt[i]] * (header.samps_per_frame[i] or 1)
        length = max(0, min([length, *(8 * sizes[name] // bits[name] for name in sizes)]))
    width = sum(n or 1 for n in header.samps_per_frame or ())
    skew = max((n or 0 for n in header.skew or ()), default=0)
    check_loaded((length + skew) * (width if header.sig_len else 1))
    return length // 2 * 2 if length < (header.sig_len or 0) else None  # Format 212 packs pairs.

"""Opens users' files: only real ones, within limits, and text in any usual encoding.

docs/formats.md states the limits.
"""

import io
import math
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from .errors import InputError, require

MAX_WHOLE_BYTES = 10**8  # Of a text that is parsed at once.
MAX_LINE_CHARS = 4 * 10**6
MAX_COLUMNS = 1024
MAX_ENTRIES = 10_000  # The members of an archive, or the arrays of a container.
MAX_LOADED_VALUES = 5 * 10**8  # Of a reference, which is held in memory.

_DAY_S = 86400
_MAX_DAYS = 31

# Noise does not compress, so no measurement comes near this.
_MAX_GROWTH = 100
_FREE_BYTES = 256 * 10**6
_FREE_LOST_VALUES = 10**8


def check_unpacked(n_bytes: int, file_bytes: int) -> None:
    if n_bytes > _FREE_BYTES + _MAX_GROWTH * file_bytes:
        raise InputError(
            f"it unpacks to over {_MAX_GROWTH} times its size, which no measurement does; if it "
            "is one, save it without compression"
        )


def check_lost(n_lost: float, n_held: int, rate: float, width: int = 1) -> None:
    """Lost samples take no room in a file, but as long to analyse as any others."""
    if n_lost > min(_FREE_LOST_VALUES / width, _DAY_S * rate) + _MAX_GROWTH * n_held:
        raise InputError(
            f"its times leave {n_lost:.3g} samples lost, beside {n_held} that it holds; correct "
            "them, or split it at its gaps"
        )


def check_entries(count: int) -> None:
    if count > MAX_ENTRIES:
        raise InputError(f"it holds over {MAX_ENTRIES} entries; save the recording by itself")


def check_loaded(n_values: float) -> None:
    if n_values > MAX_LOADED_VALUES:
        raise InputError(
            f"it has {n_values:.3g} values or more, and a reference may have "
            f"{MAX_LOADED_VALUES:g}; export fewer channels, or a shorter time"
        )


def check_span(name: str, seconds: float) -> None:
    if not abs(seconds) <= _MAX_DAYS * _DAY_S:
        raise InputError(
            f"{name} is {seconds:g} s, and may be {_MAX_DAYS} days; correct that, or split the file"
        )


_HEAD_BYTES = 65536
_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252", "latin_1"]  # The last fits any bytes.


def check_file(path: Path, may_be_empty: bool = False) -> None:
    """A pipe could block for ever, and a device never end."""
    size = path.stat().st_size
    if not path.is_file():
        raise InputError("it is a folder, a pipe or a device; name a file")
    if not (size or may_be_empty):
        raise InputError("it is empty; check that the recorder wrote to it")


def first_bytes(path: Path, count: int = 256) -> bytes:
    with path.open("rb") as file:
        return file.read(count)


def file_beside(path: Path, name: str, usual_suffix: str) -> Path:
    """The file that the metadata in path names, which may not lead out of its folder.

    Its twin under the usual name may be a link, as that is the user's choice and not the file's.
    """
    if Path(name).name != name or name in ("", "..") or "\0" in name:
        raise InputError(f"it names {name!r:.80}; name a file in the same folder")
    other = path.with_name(name)
    if not other.is_file():
        raise InputError(f"{name} is missing; keep a recording's files together")
    is_twin = name.lower() == path.stem.lower() + usual_suffix
    if not is_twin and other.resolve().parent != path.parent.resolve():
        raise InputError(f"{name} is a link to another folder; put the file in the same folder")
    return other


def open_text(path: Path) -> TextIO:
    check_file(path, may_be_empty=True)
    with path.open("rb") as file:
        encoding = _encoding_of(file.read(_HEAD_BYTES))
    return path.open(encoding=encoding, errors="replace")


def lines_of(file: TextIO) -> Iterator[str]:
    while line := file.readline(MAX_LINE_CHARS + 1):
        if len(line) > MAX_LINE_CHARS:
            raise InputError(
                f"it has a line of over {MAX_LINE_CHARS:,} characters; save it with a row for "
                "each sample or record"
            )
        yield line


def whole_text(path: Path) -> str:
    check_file(path, may_be_empty=True)
    check_whole(path.stat().st_size)
    return text_of(path.read_bytes())


def check_whole(n_bytes: int) -> None:
    if n_bytes > MAX_WHOLE_BYTES:
        raise InputError(
            f"it has over {MAX_WHOLE_BYTES // 10**6} MB of text, which is too much for its kind; "
            "check that it is the right file"
        )


def text_of(data: bytes) -> str:
    return io.TextIOWrapper(io.BytesIO(data), _encoding_of(data), "replace").read()


def _encoding_of(data: bytes) -> str:
    # A head that ended within a character would fit no Unicode encoding.
    end = next((n for n in range(_HEAD_BYTES, 0, -4) if data[n - 2 : n].isascii()), _HEAD_BYTES)
    # A table is no prose, and would score badly: so only one character is scored, and the first
    # encoding that fits the whole head wins.
    unscored = {"steps": 1, "chunk_size": 1, "threshold": math.inf, "preemptive_behaviour": False}
    matches = require("charset_normalizer", "reading text").from_bytes(
        data[:end], cp_isolation=_ENCODINGS, **unscored
    )
    return matches.best().encoding.replace("utf_8", "utf_8_sig")

"""Opens users' files: only real ones, in bounded pieces, and text in any usual encoding."""

import codecs
import io
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from .errors import InputError
from .limits import MAX_LINE_CHARS, MAX_WHOLE_BYTES

_HEAD_BYTES = 65536


def check_file(path: Path, may_be_empty: bool = False) -> None:
    """A pipe could block for ever, and a device never end."""
    size = path.stat().st_size
    if not path.is_file():
        raise InputError("it is a folder, a pipe or a device; name a file")
    if not (size or may_be_empty):
        raise InputError("it is empty; check that the recorder wrote to it")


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
    return io.TextIOWrapper(io.BytesIO(data), _encoding_of(data[:_HEAD_BYTES]), "replace").read()


def _encoding_of(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if head[:200].count(0) > len(head[:200]) / 3:
        return "utf-16-le" if head[0] else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"

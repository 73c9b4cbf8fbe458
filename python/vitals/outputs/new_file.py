"""Saves a file whole, or leaves what was there."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ..recordings.claims import free_name, naming


def save_text(path: Path, text: str, overwrite: bool) -> None:
    with new_file(path, overwrite) as file:
        file.write(text.encode())


@contextmanager
def new_file(path: Path, overwrite: bool) -> Iterator[BinaryIO]:
    if is_stream(path):
        with naming(path), path.open("wb") as file:
            yield file
        return
    draft = path.resolve().with_name(f".{path.name[:200]}.{os.getpid()}")
    try:
        with naming(path), draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with naming(path):
            draft.replace(free_name(path, overwrite).resolve())
    finally:
        draft.unlink(missing_ok=True)


def is_stream(path: Path) -> bool:
    """A pipe or a device is written to once, and never replaced."""
    return path.exists() and not path.is_file()

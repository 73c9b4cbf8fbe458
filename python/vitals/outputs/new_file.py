"""Saves a file that the user named, without replacing another unasked."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ..core.errors import InputError


def check_new_file(path: Path, overwrite: bool, inputs: Iterable[str | None] = ()) -> None:
    """Refuse before the work is done."""
    if path.is_dir():
        raise InputError(f"'{path}' is a folder; name a file")
    if not path.parent.is_dir():
        raise InputError(f"the folder {path.parent} does not exist; create it first")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"the folder {path.parent} cannot be written to; choose another")
    if any(name and Path(name).resolve() == path.resolve() for name in inputs):
        raise InputError(f"{path} is also an input; choose another name")
    if os.path.lexists(path) and not overwrite:
        raise InputError(f"{path} exists; choose another name, or replace it with --force")


def save_text(path: Path, text: str, overwrite: bool) -> None:
    with new_file(path, overwrite) as file:
        file.write(text.encode())


@contextmanager
def new_file(path: Path, overwrite: bool) -> Iterator[BinaryIO]:
    """A file that is replaced stays whole if the writing fails."""
    if path.exists() and not path.is_file():  # A pipe or a device is written to, never replaced.
        with path.open("wb") as file:
            yield file
        return
    path = path.resolve()
    draft = path.with_name(f".{path.name}.{os.getpid()}") if overwrite else path
    file = draft.open("xb")
    try:
        with file:
            yield file
        draft.replace(path)
    except BaseException:
        draft.unlink()
        raise

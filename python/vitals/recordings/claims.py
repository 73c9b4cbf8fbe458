"""Owns the names of the files that a program saves, so that none replaces another unasked."""

import os
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from ..core.errors import InputError, log

Name = str | os.PathLike[str]
_Identity = tuple[int, int]

SYNC_S = 0.5  # How often what was written is forced to the disk, against a power cut.

_placeholders: dict[Path, os.stat_result] = {}  # Empty files that hold names until they are used.


def stamped(name: Name, utc: time.struct_time | None = None) -> str:
    return os.fspath(name).replace("{time}", time.strftime("%Y%m%dT%H%M%SZ", utc or time.gmtime()))


def check(paths: Iterable[Path], overwrite: bool, inputs: Iterable[Name] = ()) -> None:
    """Refuse before the work is done. Links cannot hide that two names are one file."""
    read = {_identity(Path(name)) for name in inputs} - {None}
    taken: set[_Identity | Path] = set()
    for path in paths:
        if path.is_dir():
            raise InputError(f"'{path}' is a folder; name a file")
        if not path.parent.is_dir():
            raise InputError(f"the folder {path.parent} does not exist; create it first")
        if not os.access(path.parent, os.W_OK):
            raise InputError(f"the folder {path.parent} cannot be written to; choose another")
        identity = _identity(path) or path.resolve()
        if identity in read:
            raise InputError(f"{path} is also an input; choose another name")
        if identity in taken:
            raise InputError(f"two of the files to save have the same name, {path}; rename one")
        if os.path.lexists(path) and not (overwrite or is_claimed(path)):
            raise InputError(
                f"{path} exists; choose another name, or replace it with --force (in a block, "
                "with overwrite)"
            )
        taken.add(identity)


def claim(paths: Iterable[Path], overwrite: bool, inputs: Iterable[Name] = ()) -> None:
    """Check the names, and keep other programs from taking them until release()."""
    paths, inputs = list(paths), list(inputs)
    check(paths, overwrite, inputs)
    for path in (path.resolve() for path in paths if not path.exists()):
        with suppress(FileExistsError):
            path.touch(exist_ok=False)
            _placeholders[path] = path.stat()
    check(paths, overwrite, inputs)  # Another program was quicker, or the disk ignores case.


def is_claimed(path: Path) -> bool:
    """Whether it is still the empty file that claim() made."""
    held = _placeholders.get(path.resolve())
    with suppress(OSError):
        return bool(held and os.path.samestat(held, now := path.stat()) and not now.st_size)
    return False


def release() -> None:
    """Give up the names that were not used."""
    for path in list(_placeholders):
        with suppress(OSError):
            if is_claimed(path):
                path.unlink()
    _placeholders.clear()


def free_name(path: Path, overwrite: bool) -> Path:
    """path, or if something else has been saved there since it was checked, a name beside it."""
    if overwrite or not os.path.lexists(path) or is_claimed(path):
        return path
    others = (path.with_name(f"{path.stem}-{n}{path.suffix}") for n in count(2))
    other = next(other for other in others if not os.path.lexists(other))
    log.warning("%s is in use, so this is saved as %s", path, other)
    return other


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """An error in writing does not say which file it was."""
    try:
        yield
    except OSError as error:
        if error.errno:
            raise OSError(error.errno, error.strerror, str(path)) from error
        raise


def check_still_there(descriptor: int) -> None:
    """A file that was deleted takes whatever is written, and is gone when it is closed."""
    if not os.fstat(descriptor).st_nlink:
        raise FileNotFoundError(2, "It was deleted while it was being written")


def _identity(path: Path) -> _Identity | None:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino

"""The error for bad input, and the checks that raise it."""

import importlib
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from .packages import how_to_install
from .text.terminal import clean_entry

log = logging.getLogger("gnuradio.vitals")
log.addFilter(clean_entry)


class InputError(ValueError):
    """A file, option or argument cannot be used. The message gives the cause and the remedy."""


def check_range(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise InputError(f"{name} must be from {low:g} to {high:g}, got {value:g}")


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Name the file in errors. Each library has its own for a damaged file; they become ours."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise InputError(
            f"{error.filename or path}: {error.strerror}; name a readable file"
        ) from error
    except Exception as error:
        if isinstance(error, MemoryError) or isinstance(error.__cause__, ImportError):
            raise
        cause = " ".join(str(error).split())
        raise InputError(
            f"{path}: cannot be read ({cause}); check that it is complete, and that its "
            "extension fits its format"
        ) from error


def require(package: str, purpose: str) -> ModuleType:
    """Import a package that is optional, or that a CMake install does not bring along."""
    try:
        return importlib.import_module(package)
    except ImportError as error:
        name = package.partition(".")[0]
        raise RuntimeError(f"{purpose} needs {name}; {how_to_install(name)}") from error

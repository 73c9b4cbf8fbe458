"""How much a file may ask of us. docs/formats.md states these."""

from .errors import InputError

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

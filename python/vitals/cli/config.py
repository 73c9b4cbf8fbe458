"""Options from a TOML file."""

import argparse
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from ..core.errors import InputError, blaming, require
from ..core.files import text_of
from .options import Parser

_VERSION = "1"
_MAX_BYTES = 65536


class _FileParser(Parser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; its keys are the options in --help, without the dashes")


def with_config(
    path: Path, add_arguments: Callable[[Parser], None], words: Sequence[str] = ()
) -> argparse.Namespace:
    """The file's options, and over them the command line's words."""
    parser = _FileParser(add_help=False)
    add_arguments(parser)
    toml = require("tomllib" if sys.version_info >= (3, 11) else "tomli", "--config")
    with blaming(path):
        try:
            table = toml.loads(_text(path))
        except (toml.TOMLDecodeError, RecursionError) as error:
            raise InputError(f'{error}; write TOML, with lines like radio = "sim"') from error
        if (version := str(table.pop("version", _VERSION))) != _VERSION:
            raise InputError(
                f"it has version {version}, and {_VERSION} is known; upgrade gr-vitals"
            )
        if "config" in map(str.lower, table):
            raise InputError("it names another configuration file; put everything in one")
        switched_off = [key for key, value in table.items() if value is False]
        parser.parse_args([word for key in switched_off for word in _words(key, True)])
        args = parser.parse_args([word for item in table.items() for word in _words(*item)])
    return parser.parse_args(words, argparse.Namespace(**vars(args)))


def _text(path: Path) -> str:
    with path.open("rb") as file:  # It may be a pipe.
        data = file.read(_MAX_BYTES + 1)
    if len(data) > _MAX_BYTES:
        raise InputError(f"it is over {_MAX_BYTES // 1024} kB; name a file of options")
    return text_of(data)


def _words(key: str, value: Any) -> list[str]:
    flag = "--" + key.lower().replace("_", "-")
    if isinstance(value, bool):
        return [flag] if value else []
    if isinstance(value, dict):
        return [f"{flag}={name}={text}" for name, text in value.items()]
    return [f"{flag}={item}" for item in (value if isinstance(value, list) else [value])]

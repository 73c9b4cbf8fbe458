"""Standard output and the progress bar."""

import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import Any

from ..core.errors import require
from ..core.records import Record
from ..outputs.files.jsonl import json_line
from ..outputs.screens.spooled_text import IN_MEMORY_BYTES, MOST_BYTES, SpooledText
from ..outputs.screens.table import Table
from . import endings

_BAR_AFTER_S = 1.0
_PATIENCE_S = 0.3


def reserve_stdout() -> None:
    """Keep standard output for ourselves. GNU Radio logs there, and goes to stderr instead."""
    sys.stdout.flush()
    sys.stdout = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(2, 1)


def printer(
    as_json: bool, explains: bool = False, write: Callable[[str], None] | None = None
) -> Callable[[Record], None]:
    text_of, put = json_line if as_json else Table(explains).lines, write or _print
    return lambda record: put(text_of(record))


def _print(text: str) -> None:
    print(text, end="", flush=True)


class StandardOutput:
    """Holds up no other output. If it is the only one, its end is the run's."""

    def __init__(self, is_alone: bool, is_live: bool = False) -> None:
        self._text, self._is_alone = SpooledText(sys.stdout.fileno()), is_alone
        # A recording can wait for its reader, and a radio cannot.
        self._most_bytes = math.inf if is_live else IN_MEMORY_BYTES / 2 if is_alone else MOST_BYTES

    def write(self, text: str) -> None:
        self._text.write(text, self._most_bytes)
        if self._is_alone and self._text.error:
            raise self._text.error

    def close(self) -> None:
        """Wait for the reader, unless the program was told to end."""
        with closing(self._text):
            while not self._text.wait(_PATIENCE_S):
                if endings.has_come() and not self._text.wait(_PATIENCE_S):
                    raise RuntimeError("standard output is cut short, since nothing reads it")
        if isinstance(error := self._text.error, BrokenPipeError):
            if self._is_alone:
                raise error
        elif error:
            raise RuntimeError(f"standard output is cut short ({error}); the files are whole")


@contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the share done. The bar appears only if the wait is long."""
    started, is_watched = time.monotonic(), sys.stderr.isatty()
    bar: Any = None

    def show(share: float) -> None:
        nonlocal bar
        if bar is None and is_watched and time.monotonic() - started > _BAR_AFTER_S:
            console = require("rich.console", "the progress bar").Console(
                stderr=True, soft_wrap=True
            )
            bar = require("rich.progress", "the progress bar").Progress(
                console=console, transient=True, redirect_stdout=sys.stdout.isatty()
            )
            bar.add_task(label, total=1.0)
            bar.start()
        if bar is not None:
            bar.update(bar.task_ids[0], completed=min(share, 1.0))

    try:
        yield show
    finally:
        if bar is not None:
            bar.stop()

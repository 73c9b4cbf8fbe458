"""Standard output and the progress bar."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..core.errors import require
from ..core.records import Record
from ..outputs.files.jsonl import json_line
from ..outputs.screens.table import Table

_BAR_AFTER_S = 1.0


def reserve_stdout() -> None:
    """Keep standard output for ourselves. GNU Radio logs there, and goes to stderr instead."""
    sys.stdout.flush()
    sys.stdout = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(2, 1)


def printer(as_json: bool, explains: bool = False) -> Callable[[Record], None]:
    text_of = json_line if as_json else Table(explains).lines
    return lambda record: print(text_of(record), end="", flush=True)


@contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the share done. The bar appears only if the wait is long."""
    started = time.monotonic()
    bar: Any = None

    def show(share: float) -> None:
        nonlocal bar
        if bar is None and sys.stderr.isatty() and time.monotonic() - started > _BAR_AFTER_S:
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

"""How a live command is told to set a marker."""

import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from itertools import count


def listen_for_markers(mark: Callable[[str], None], reads_stdin: bool = True) -> None:
    """Each line of standard input is a label. An empty line, or SIGUSR1, gets a number."""
    numbers = count(1)

    def mark_as(label: str) -> None:
        mark(label or f"marker {next(numbers)}")

    def read() -> None:
        pending = b""
        # Python's own reader holds a lock, which would stop the interpreter from exiting.
        with suppress(OSError):
            while data := os.read(0, 4096):
                *lines, pending = (pending + data).split(b"\n")
                for line in lines:
                    mark_as(line.decode(errors="replace").strip())

    signal.signal(signal.SIGUSR1, lambda *_: mark_as(""))
    signal.signal(signal.SIGTTIN, signal.SIG_IGN)  # Or reading would stop a background job.
    if reads_stdin and sys.__stdin__ is not None:  # Or descriptor 0 is some other file by now.
        threading.Thread(target=read, daemon=True).start()

"""How a running monitor is told to stop, or to set a marker."""

import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from itertools import count

_ENDINGS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT


def stop_on_signals(stop: Callable[[], None]) -> None:
    """Left alone, each of these would end the process with its files unfinished."""
    for number in _ENDINGS:
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # As by nohup.
            signal.signal(number, lambda *_: stop())
    signal.signal(signal.SIGUSR1, signal.SIG_IGN)  # A marker may come before anything listens.


def interrupt() -> None:
    """Unwind once. A second signal must not cut the clean-up short."""
    stop_on_signals(lambda: None)
    raise KeyboardInterrupt


def listen_for_markers(mark: Callable[[str], None]) -> None:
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
    if sys.__stdin__ is not None:  # Or descriptor 0 is some other file by now.
        threading.Thread(target=read, daemon=True).start()

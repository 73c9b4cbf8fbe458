"""Notices that the reader of standard output has ended, without waiting for the next write."""

import errno
import os
import select
import sys
import threading
from contextlib import suppress

from .base import Block

_POLL_S = 0.25


class StdoutWatch(Block):
    """A sink that fails then. It may have nothing to write for hours, while a radio transmits."""

    _path: str | os.PathLike[str]  # Empty for standard output.
    _has_stopped = threading.Event()

    def start(self) -> bool:
        self._has_stopped = threading.Event()
        if not self._path:
            threading.Thread(target=self._watch, args=[self._has_stopped], daemon=True).start()
        return True

    def stop(self) -> bool:
        self._has_stopped.set()
        return super().stop()

    def _watch(self, has_stopped: threading.Event) -> None:
        poller = select.poll()
        with suppress(AttributeError, OSError, ValueError):  # It need not be a file.
            poller.register(sys.stdout, 0)  # Errors and hang-ups are always reported.
        while not has_stopped.wait(_POLL_S) and self.error is None:
            if poller.poll(0):
                self._fail(OSError(errno.EPIPE, os.strerror(errno.EPIPE)))

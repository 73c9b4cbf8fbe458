"""The dashboard in a window, for the commands.

It has a process of its own. Qt holds the GIL while it draws, which would starve the radio, and
ends its process when the display is lost, which would end the measurement.
"""

import json
import os
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec
from typing import Any

from ...core.errors import InputError, log, require
from ...core.records import Record
from ...core.text.terminal import message

_MOST_WAITING = 500  # Records. The oldest go, if the window does not keep up.
_ANSWER_S = 30


def check_display() -> None:
    for package in "PyQt5", "pyqtgraph":
        if not find_spec(package):
            require(package, "--gui")
    with _start(stderr=subprocess.DEVNULL) as trial:
        try:
            with suppress(subprocess.TimeoutExpired):
                if (code := trial.wait(_ANSWER_S)) == 0:
                    return
                if code != 2:
                    raise RuntimeError(
                        f"--gui needs Qt, which failed to start (code {code}); use the PyQt5 that "
                        "comes with GNU Radio, or leave --gui out"
                    )
        finally:
            trial.kill()
    display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    cause = f"cannot open the display '{display}'" if display else "needs a display, and finds none"
    raise InputError(f"--gui {cause}; run it on a desktop or through 'ssh -X', or leave --gui out")


class DashboardWindow:
    wants_waveforms = True

    def __init__(self, title: str, on_closed: Callable[[], None]) -> None:
        self._on_closed, self._is_closing = on_closed, False
        self._waiting: deque[tuple[float, Record]] = deque(maxlen=_MOST_WAITING)
        self._first: deque[tuple[float, Record]] = deque(maxlen=1)  # The run record is never lost.
        self._process = _start(message(title))
        self._threads = [threading.Thread(target=x, daemon=True) for x in (self._send, self._watch)]
        for thread in self._threads:
            thread.start()

    def add(self, record: Record) -> None:
        queue = self._first if record["type"] == "run" else self._waiting
        queue.append((time.monotonic(), record))

    def close(self) -> None:
        self._is_closing = True
        self._process.kill()  # It has nothing to save, and may be frozen.
        for thread in self._threads:
            thread.join()

    def _send(self) -> None:
        assert self._process.stdin
        with suppress(OSError), self._process.stdin as pipe:
            while self._process.returncode is None:
                if self._first or self._waiting:
                    item = (self._first or self._waiting).popleft()
                    pipe.write(json.dumps(item).encode() + b"\n")
                else:
                    pipe.flush()
                    time.sleep(0.03)

    def _watch(self) -> None:
        code = self._process.wait()
        if self._is_closing:
            return
        if code == 0:
            self._on_closed()
        else:
            log.warning("the dashboard was lost; the measurement goes on, and Ctrl-C ends it")


def _start(*arguments: str, **options: Any) -> "subprocess.Popen[bytes]":
    """It finds the modules that we find, and none in the user's folder. Ctrl-C is not for it."""
    return subprocess.Popen(
        [sys.executable, "-m", f"{__package__}.dashboard_program", *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        cwd=os.sep,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        start_new_session=True,
        **options,
    )

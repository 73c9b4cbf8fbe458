"""The program's side: starts a guardian, sends it heartbeats, and hears what it did."""

import json
import os
import socket
import subprocess
import sys
import threading
import time
import weakref
from contextlib import suppress

from ..radio import RadioError
from . import process
from .process import BEAT_S, FROZEN, READY, SUPERSEDED

_START_S = 30.0

# It imports from where the program does, and not from the current folder.
_PROGRAM = (
    "import os, sys; sys.path[:] = os.environ['PYTHONPATH'].split(os.pathsep); "
    f"from {process.__name__} import main; main()"
)

TAKEN = "a later run has taken the radio"
STILL_ON = "the radio is gone, and may still be transmitting; switch it off"


class Guardian:
    """Make it within taking_over(), before the radio transmits.

    It also puts the radio's calibration mode back, if one is given. If strict, any silence of
    Python is a freeze; otherwise only a stopped process is.
    """

    def __init__(self, address: str, calibration: str | None = None, strict: bool = True) -> None:
        orders = json.dumps([address, calibration, strict])
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        self._link, theirs = socket.socketpair()
        weakref.finalize(self, self._link.close).atexit = False
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _PROGRAM, orders],
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
                start_new_session=True,  # Out of reach of the terminal, and of the group's signals.
            )
        try:
            self._await_ready()
        except BaseException:
            self.dismiss()
            raise
        threading.Thread(target=self._beat, name="heartbeat", daemon=True).start()

    @property
    def lapse(self) -> str | None:
        """Why it guards no longer. The radio may then be muted, and needs a new guardian."""
        news = self._news()
        if SUPERSEDED in news:
            return TAKEN
        if FROZEN in news:
            return "the program was frozen, so its transmitter was switched off"
        return None if self._process.poll() is None else "the transmitter's guardian was killed"

    def dismiss(self) -> None:
        """The transmitter is off."""
        self._process.kill()
        self._process.wait()

    def switch_off(self, wait_s: float = 0.0) -> bool:
        """Have it act as if the program had ended. Returns whether it has finished."""
        with suppress(OSError):
            self._link.shutdown(socket.SHUT_WR)
        with suppress(subprocess.TimeoutExpired):
            return self._process.wait(wait_s) == 0
        return False

    def _await_ready(self) -> None:
        self._link.settimeout(_START_S)
        with suppress(OSError):
            if self._link.recv(1) == READY:
                return self._link.setblocking(False)
        raise RadioError(
            "the process that guards the transmitter does not start; check that "
            f"{sys.executable} can import gnuradio.vitals"
        )

    def _news(self) -> bytes:
        with suppress(OSError):
            return self._link.recv(8, socket.MSG_PEEK)
        return b""

    def _beat(self) -> None:
        while self._process.poll() is None:
            with suppress(OSError):
                self._link.send(b".", socket.MSG_NOSIGNAL)
            time.sleep(BEAT_S)

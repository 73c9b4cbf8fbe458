"""What the guardian does. Its standard input is a socket to the program, which sends heartbeats."""

import json
import os
import select
import signal
import socket
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

from ..address import driver_of, open_radio
from .handover import Successors

READY, FROZEN, SUPERSEDED = b"r", b"f", b"s"  # What it tells the program.

BEAT_S = 0.1
_MOST_MISSED = 10  # Counted, not timed, so that a pause of the whole machine is no freeze.
_RETRY_S = 0.2
_LAST_TRIES_S = 60  # systemd waits for 90 s.


class Watch:
    def __init__(self, address: str, calibration: str | None, strict: bool) -> None:
        self._address, self._parent = address, os.getppid()
        self._calibration, self._is_strict = calibration, strict
        driver_of(address)[0].load_libraries()
        self._link, self._successors = socket.socket(fileno=0), Successors(address)
        self._has_parent, self._n_missed = True, 0

    def run(self) -> None:
        """Mutes the radio once. After a freeze it stays, to tell the program of any later run."""
        is_due = is_off = False
        self._tell(READY)
        while self._has_parent or not is_off:
            self._listen()
            if self._successors.has_one():
                return self._tell(SUPERSEDED)
            if not is_due and self._has_parent and self._is_frozen():
                is_due = True
                self._tell(FROZEN)
            if (is_due or not self._has_parent) and not is_off:
                is_off = self._mute()
                if not is_off:
                    self._end_stopped_parent()
                    time.sleep(_RETRY_S)

    def _listen(self) -> None:
        if not self._has_parent:
            return
        self._n_missed += 1
        if select.select([self._link], [], [], BEAT_S)[0]:
            self._n_missed, self._has_parent = 0, False
            with suppress(OSError):
                self._has_parent = bool(self._link.recv(4096))
        # A fork of the program would keep the socket open.
        self._has_parent &= os.getppid() == self._parent
        if not self._has_parent:
            signal.alarm(_LAST_TRIES_S)  # This also ends a driver that hangs.

    def _is_frozen(self) -> bool:
        return self._n_missed >= _MOST_MISSED and (self._is_strict or self._is_stopped())

    def _is_stopped(self) -> bool:
        with suppress(OSError):
            status = Path(f"/proc/{self._parent}/stat").read_bytes()
            return status.rpartition(b")")[2].split()[0] in (b"T", b"t")
        return False

    def _end_stopped_parent(self) -> None:
        """Only one process can have a USB radio open, so the program must switch that off."""
        if self._has_parent and self._is_stopped():
            with suppress(OSError):
                os.kill(self._parent, signal.SIGTERM)
                os.kill(self._parent, signal.SIGCONT)

    def _mute(self) -> bool:
        with suppress(Exception), closing(open_radio(self._address)) as radio:
            radio.silence_abandoned()
            if self._calibration:
                radio.set_calibration_mode(self._calibration)
            with suppress(Exception):  # A frozen program may still hold the receiver.
                radio.restore()
            return True
        return False

    def _tell(self, news: bytes) -> None:
        with suppress(OSError):
            self._link.send(news)


def main() -> None:
    # A service manager, or pkill, signals every process of a program.
    for name in "HUP", "INT", "QUIT", "TERM", "ABRT", "USR1", "USR2", "TSTP":
        signal.signal(signal.Signals[f"SIG{name}"], signal.SIG_IGN)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    Watch(*json.loads(sys.argv[1])).run()

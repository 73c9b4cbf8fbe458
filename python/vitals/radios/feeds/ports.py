"""Where another program's bytes come in."""

import os
import select
from pathlib import Path
from typing import Protocol

from ...core.errors import InputError, require
from ..radio import BUFFER_S

_MOST_BYTES = 2**20
_USUAL_BAUD = 115200


class Port(Protocol):
    def read(self) -> bytes:
        """What comes within BUFFER_S. Raises EOFError at the end, and OSError if it is lost."""

    def close(self) -> None: ...


class Pipe:
    """Standard input, a named pipe or a file. It ends when its last writer closes it."""

    def __init__(self, path: str | None) -> None:
        if path is None and os.isatty(0):
            raise InputError("standard input is a terminal; pipe the samples into this command")
        if path is not None and (not Path(path).exists() or Path(path).is_dir()):
            raise InputError(f"'{path}' is no pipe or file; make a pipe with mkfifo, and name that")
        # Without O_NONBLOCK, opening would wait for a writer, and could not be stopped.
        self._descriptor = os.dup(0) if path is None else os.open(path, os.O_RDONLY | os.O_NONBLOCK)

    def read(self) -> bytes:
        if not select.select([self._descriptor], [], [], BUFFER_S)[0]:
            return b""
        if data := os.read(self._descriptor, _MOST_BYTES):
            return data
        raise EOFError

    def close(self) -> None:
        os.close(self._descriptor)


class SerialPort:
    """PORT, or PORT,baud=N."""

    def __init__(self, text: str) -> None:
        name, _, baud = (part.strip() for part in text.partition(",baud="))
        if not name or not (baud or "1").isdecimal():
            raise InputError(f"write it like serial:/dev/ttyUSB0,baud=115200, not 'serial:{text}'")
        serial = require("serial", "a serial port")
        self._port = serial.Serial(name, int(baud or _USUAL_BAUD), timeout=BUFFER_S, exclusive=True)

    def read(self) -> bytes:
        return bytes(self._port.read(max(1, self._port.in_waiting)))

    def close(self) -> None:
        self._port.close()

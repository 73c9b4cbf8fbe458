"""Passes a radio from one guardian to the next, so that none mutes a later run.

A guardian listens on an abstract Unix socket, which is named after its radio and leaves no file.
"""

import hashlib
import os
import socket
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_PATIENCE_S = 10.0  # Longer than it takes to open a radio, or to fail to.


@contextmanager
def taking_over(address: str) -> Iterator[None]:
    """Any earlier guardian keeps off the radio meanwhile, and then ends, unless this raises."""
    with socket.socket(socket.AF_UNIX) as earlier:
        earlier.settimeout(_PATIENCE_S)
        with suppress(OSError):
            earlier.connect(_name(address))
            earlier.recv(1)
        yield
        with suppress(OSError):
            earlier.send(b".", socket.MSG_NOSIGNAL)
            earlier.recv(1)


class Successors:
    """The guardian's side."""

    def __init__(self, address: str) -> None:
        self._name = _name(address)
        self._listener = socket.socket(socket.AF_UNIX)
        self._listener.setblocking(False)

    def has_one(self) -> bool:
        """Waits for a run that is opening the radio, and says whether it succeeded."""
        with suppress(OSError):
            if not self._listener.getsockname():  # The name is free once the earlier one has ended.
                self._listener.bind(self._name)
                self._listener.listen()
            self._later, _ = self._listener.accept()  # It stays open until this process ends.
            peer = self._later.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12)
            if struct.unpack("iII", peer)[1] == os.geteuid():
                self._later.settimeout(_PATIENCE_S)
                with suppress(BrokenPipeError):  # It has tired of waiting, and gone ahead.
                    self._later.send(b".")
                return bool(self._later.recv(1))
        return False


def _name(address: str) -> str:
    digest = hashlib.sha256(os.fsencode("".join(address.split()))).hexdigest()
    return f"\0gr-vitals/{os.geteuid()}/{digest}"

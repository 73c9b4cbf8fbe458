"""The name by which subscribers tell one sensor from another."""

import re
import socket

from ..core.errors import InputError

FORMAT_VERSION = 1  # Of the topics, payloads and channels.


def stream_name(name: str = "", suffix: str = "") -> str:
    """Without a name, this machine's, with the suffix."""
    if not name:
        return re.sub(r"[^A-Za-z0-9_-]", "-", socket.gethostname().partition(".")[0]) + suffix
    if not re.fullmatch(r"[A-Za-z0-9_-]{1,64}", name):
        raise InputError(
            f"the stream name {name!r} cannot be used; take up to 64 of A-Z, a-z, 0-9, - and _"
        )
    return name

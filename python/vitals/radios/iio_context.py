"""Connects to one named IIO device, and never lets libiio search for one."""

import re
import socket
import threading
from typing import Any
from urllib.parse import urlsplit

from ..core.errors import InputError, require
from .radio import RadioError

_IIOD_PORT = 30431
_CONNECT_S, _DEADLINE_S = 4.0, 6.0
_REPLY_MS = 1500


def connect(uri: str) -> Any:
    # Given anything less, libiio takes the first radio that it can find.
    if not re.fullmatch(r"ip:\S+|usb:\d+\.\d+(\.\d+)?|serial:\S+|local:", uri):
        raise InputError(
            f"'{uri}' does not name one radio; write ad936x:ip:HOST (a Pluto is at 192.168.2.1), "
            "ad936x:usb:BUS.DEVICE.INTERFACE or ad936x:local:"
        )
    place = _host_and_port(uri) if uri.startswith("ip:") else None
    iio = require("iio", "an AD936x radio")
    outcome: list[Any] = []

    def attempt() -> None:
        try:
            context = iio.Context(_numeric(*place) if place else uri)
            context.set_timeout(_REPLY_MS)
            outcome.append(context)
        except OSError as error:
            outcome.append(error.strerror or str(error))

    # Neither the resolver nor libiio's greeting can be given a time limit.
    thread = threading.Thread(target=attempt, daemon=True)
    thread.start()
    thread.join(_DEADLINE_S)
    result = outcome[0] if outcome else "no answer"
    if isinstance(result, str):
        raise RadioError(
            f"cannot reach the radio at {uri} ({result}); check its address, cable and power"
        )
    return result


def _host_and_port(uri: str) -> tuple[str, int]:
    text = uri.removeprefix("ip:")
    if text.count(":") > 1 and not text.startswith("["):
        text = f"[{text}]"
    try:
        parts = urlsplit(f"//{text}")
        if parts.hostname and not parts.path:
            return parts.hostname, parts.port or _IIOD_PORT
    except ValueError:
        pass
    raise InputError(f"'{uri}' is not an address; write ad936x:ip:HOST or ad936x:ip:HOST:PORT")


def _numeric(host: str, port: int) -> str:
    """libiio hands a name that it cannot resolve to Avahi, so it only ever gets a number."""
    with socket.create_connection((host, port), _CONNECT_S) as connection:
        number = connection.getpeername()[0]
    if port == _IIOD_PORT:  # Older libraries cannot parse a port.
        return f"ip:{number}"
    return f"ip:[{number}]:{port}" if ":" in number else f"ip:{number}:{port}"

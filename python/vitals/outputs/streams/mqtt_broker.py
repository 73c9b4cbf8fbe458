"""A broker's address and credentials. No message here repeats what could be a password."""

import os
import ssl
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote, urlsplit

from ...core.errors import InputError

PASSWORD_VARIABLE = "GR_VITALS_MQTT_PASSWORD"
PASSWORD_ADVICE = f"put it in a password file, or in the environment as {PASSWORD_VARIABLE}"

_PORTS = {"mqtt": 1883, "mqtts": 8883}
_FORM = "write the broker as mqtt://[USER@]HOST[:PORT], or with mqtts:// for TLS"
_MOST_BYTES = 65535

FileName = str | os.PathLike[str] | None


@dataclass(frozen=True)
class Broker:
    host: str
    port: int
    user: str | None
    password: bytes | None = field(repr=False)
    tls: ssl.SSLContext | None


def broker_at(url: str, password_file: FileName = None, ca_file: FileName = None) -> Broker:
    if ":" in url.split("://", 1)[-1].rpartition("@")[0]:
        raise InputError(f"a password in the broker's URL is not safe; {PASSWORD_ADVICE}")
    try:
        parts = urlsplit(url)
        host, port = parts.hostname or "", parts.port
        host.encode("idna")
    except ValueError:
        raise InputError(f"the broker's host or port is not valid; {_FORM}") from None
    has_more = parts.path.strip("/") or parts.query or parts.fragment
    if parts.scheme not in _PORTS or not host or " " in host or port == 0 or has_more:
        raise InputError(f"that is no MQTT broker's URL; {_FORM}")
    if ca_file and parts.scheme != "mqtts":
        raise InputError("a CA file is for TLS; write the broker as mqtts://HOST")
    if password_file and not parts.username:
        raise InputError(f"a password needs a user; write the broker as {parts.scheme}://USER@HOST")
    user = unquote(parts.username) if parts.username else None
    password = _password(password_file) if user else None
    tls = _tls(ca_file) if parts.scheme == "mqtts" else None
    return Broker(host, port or _PORTS[parts.scheme], user, password, tls)


def _password(path: FileName) -> bytes | None:
    if not path:
        return os.fsencode(os.environ.get(PASSWORD_VARIABLE, "")) or None
    try:
        with Path(path).expanduser().open("rb") as file:
            password = file.readline(_MOST_BYTES).rstrip(b"\r\n")
    except OSError as error:
        raise InputError(
            f"the MQTT password file cannot be read ({error.strerror}); name a readable file"
        ) from None
    if not password:
        raise InputError("the MQTT password file is empty; put the password on its first line")
    return password


def _tls(ca_file: FileName) -> ssl.SSLContext:
    try:
        return ssl.create_default_context(cafile=Path(ca_file).expanduser() if ca_file else None)
    except OSError as error:
        cause = "it holds no certificate" if isinstance(error, ssl.SSLError) else error.strerror
        raise InputError(f"{ca_file}: {cause}; name the CA's certificate, as PEM") from error

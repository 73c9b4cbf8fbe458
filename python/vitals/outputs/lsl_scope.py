"""Makes LSL outlets that only this machine can reach, unless the network is asked for."""

import configparser
import os
import socket
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from ..core.errors import InputError, require

_FILES = "lsl_api.cfg", "~/lsl_api/lsl_api.cfg", "/etc/lsl_api/lsl_api.cfg"  # In liblsl's order.
_PORTS = {"MulticastPort": 16571, "BasePort": 16572, "PortRange": 32}
_BUFFER_S = 120

_scopes: set[bool] = set()  # liblsl reads its configuration once in a process.


class Scope:
    def __init__(self, network: bool) -> None:
        if _scopes - {network}:
            raise InputError("LSL sinks in one flowgraph share their reach; give all the same")
        self.lsl: Any = require("pylsl", "LSL")
        self._network = network
        if not network:
            self._ports, session = _own_settings()
            try:
                self.lsl.set_config_content(local_config(self._ports, session))
            except (AttributeError, NotImplementedError) as error:
                raise RuntimeError(
                    "this liblsl cannot be kept to this machine; install pylsl 1.20 or later, "
                    "with liblsl 1.17.7 or later"
                ) from error
        _scopes.add(network)

    def outlet(self, info: Any) -> Any:
        outlet = self.lsl.StreamOutlet(info, max_buffered=_BUFFER_S)
        if not self._network:
            try:
                self._confine(outlet)
            except OSError as error:
                del outlet
                raise RuntimeError(
                    f"LSL cannot be kept to this machine ({error}), which needs Linux 5.7; "
                    "upgrade, or allow the network"
                ) from None
        return outlet

    def _confine(self, outlet: Any) -> None:
        """Whatever its configuration, liblsl serves samples and time on every interface."""
        fields = ElementTree.fromstring(outlet.get_info().as_xml())
        wanted = {(socket.SOCK_DGRAM, self._ports["MulticastPort"])}
        for kind, use in (socket.SOCK_STREAM, "data"), (socket.SOCK_DGRAM, "service"):
            ports = (int(fields.findtext(f"{version}{use}_port") or 0) for version in ("v4", "v6"))
            wanted |= {(kind, port) for port in ports if port}
        found = set()
        for own in _internet_sockets():
            if (own.type, own.getsockname()[1]) in wanted:
                found.add(own.type)
                if not own.getsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, 16):
                    own.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, b"lo")
        if len(found) < 2:
            raise OSError("its sockets were not found")


def local_config(ports: dict[str, int], session: str) -> str:
    """With the scope "machine", the only address that liblsl joins or asks is MachineAddresses."""
    lines = [
        "[ports]",
        "IPv6 = disable",
        *(f"{key} = {value}" for key, value in ports.items()),
        "[multicast]",
        "ResolveScope = machine",
        "MachineAddresses = {127.0.0.1}",
        "ListenAddress = 127.0.0.1",
        "[lab]",
        "KnownPeers = {127.0.0.1}",
        f"SessionID = {session}",
        "[log]",
        "level = -2",
    ]
    return "\n".join(lines) + "\n"


def _own_settings() -> tuple[dict[str, int], str]:
    """The ports and the session of the user's configuration, which their recorder uses too."""
    names = (os.path.expanduser(name) for name in (os.environ.get("LSLAPICFG", ""), *_FILES))
    path = next((name for name in names if os.path.isfile(name)), None)
    parser = configparser.ConfigParser(interpolation=None, strict=False)
    try:
        text = Path(path).read_text(encoding="utf-8-sig") if path else ""
        parser.read_string("\n".join(line.strip() for line in text.splitlines()))
        ports = {key: parser.getint("ports", key, fallback=n) for key, n in _PORTS.items()}
        if not all(0 < n < 65536 for n in ports.values()):
            raise ValueError("a port is out of range")
    except (OSError, ValueError, configparser.Error) as error:
        cause = " ".join(str(error).split())
        raise InputError(f"{path}: {cause}; correct this LSL configuration") from error
    return ports, parser.get("lab", "SessionID", fallback="") or "default"


def _internet_sockets() -> Iterator[socket.socket]:
    for name in os.listdir("/proc/self/fd"):
        copy = None
        with suppress(OSError):  # Another thread has closed it.
            if os.readlink(f"/proc/self/fd/{name}").startswith("socket:"):
                copy = socket.socket(fileno=os.dup(int(name)))
        if copy:
            with copy:
                if copy.family in (socket.AF_INET, socket.AF_INET6):
                    yield copy

"""Sends records to Lab Streaming Layer; docs/outputs.md defines the streams."""

import configparser
import math
import os
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args
from xml.etree import ElementTree

import numpy as np

from ...core.arrays import Real
from ...core.errors import InputError, log, require
from ...core.records import Record, State
from ...core.version import __version__
from ...targets.trace import TRACE_RATE
from .live_clock import LiveClock
from .naming import FORMAT_VERSION, Places

_FILES = "lsl_api.cfg", "~/lsl_api/lsl_api.cfg", "/etc/lsl_api/lsl_api.cfg"  # In liblsl's order.
_PORTS = {"MulticastPort": 16571, "BasePort": 16572, "PortRange": 32}
_BUFFER_S = 120

_scopes: set[bool] = set()  # liblsl reads its configuration once in a process.


class Scope:
    """Makes LSL outlets that only this machine can reach, unless the network is asked for."""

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


_STATES, _UNITS = get_args(State), ("m", "rad", "relative")
_RATES = {
    "breath_rate_bpm": "1/min",
    "heart_rate_bpm": "1/min",
    "heart_confidence": "probability",
    "range_m": "meters",
    "angle_deg": "degrees",
    "state": "code",
    "subject": "number",
}
_WAVES = dict.fromkeys(("displacement", "breath", "heart"), "see channel unit") | {"unit": "code"}
_CODES = {"state": _STATES, "unit": _UNITS}
_WAVE_DUE_S = 2.5  # A reading's waveform starts 2 s before it.
_LONGEST_FILL = 60 * TRACE_RATE
_DRAIN_S = 0.3


@dataclass
class _Person:
    rates: Any
    waves: Any
    next_t: float | None = None  # Of the waveform's next sample.
    state: str | None = None


class LslOutput:
    """The first person's streams are there from the start, for a recorder to find."""

    wants_waveforms = True

    def __init__(
        self, name: str, network: bool = False, clock: Callable[[], float] | None = None
    ) -> None:
        self._name, self._scope = name, Scope(network)
        self._clock, self._places = LiveClock(clock or self._scope.lsl.local_clock), Places()
        self._people: dict[int, _Person] = {}
        self._events: Any = None
        self._has_warned = False
        self._open()

    def add(self, record: Record) -> None:
        kind = record.get("type")
        if kind not in ("run", "reading", "waveform", "beat", "breath", "marker"):
            return
        self._open()
        self._clock.add(record)
        if kind == "reading":
            self._check_pace()
            for place, reading in self._places.readings(record):
                self._add_reading(place, reading)
        elif kind == "waveform":
            self._add_waveform(self._person(self._places.of(record["subject"])), record)
        elif kind == "marker":
            self._add_event(f"marker/{record['label']}", record["t"])
        elif kind != "run":
            self._add_event(f"{kind}/{self._places.of(record['subject'])}", record["t"])

    def close(self) -> None:
        """A later record opens the streams again."""
        outlets = [o for person in self._people.values() for o in (person.rates, person.waves)]
        if any(outlet and outlet.have_consumers() for outlet in [self._events, *outlets]):
            time.sleep(_DRAIN_S)  # An outlet drops what it has not sent, and cannot be flushed.
        self._events, self._people = None, {}

    def _open(self) -> None:
        if self._events is None:
            self._events = self._outlet("events", "Markers", 0, {"event": "text"})
            self._person(0)

    def _person(self, place: int) -> _Person:
        if place not in self._people:
            self._people[place] = _Person(
                self._outlet(f"rates {place}", "VitalSigns", 1, _RATES),
                self._outlet(f"waveforms {place}", "Displacement", TRACE_RATE, _WAVES),
            )
        return self._people[place]

    def _outlet(self, title: str, kind: str, rate_hz: int, units: dict[str, str]) -> Any:
        name = f"gr-vitals {self._name} {title}"
        form = "float32" if rate_hz else "string"
        info = self._scope.lsl.StreamInfo(name, kind, len(units), rate_hz, form, name)
        channels = info.desc().append_child("channels")
        for label, unit in units.items():
            channel = channels.append_child("channel")
            for key, value in ("label", label), ("unit", unit), ("type", kind):
                channel.append_child_value(key, value)
            if label in _CODES:
                codes = (f"{n}={word}" for n, word in enumerate(_CODES[label]))
                channel.append_child_value("codes", " ".join(codes))
        origin = info.desc().append_child("acquisition")
        origin.append_child_value("model", "gr-vitals")
        origin.append_child_value("version", __version__)
        origin.append_child_value("format", str(FORMAT_VERSION))
        return self._scope.outlet(info)

    def _add_reading(self, place: int, reading: Record) -> None:
        person, t, state = self._person(place), reading["t"], reading["state"]
        values = reading | {"state": _STATES.index(state)}
        sample = [math.nan if values.get(key) is None else values[key] for key in _RATES]
        person.rates.push_sample(sample, self._clock.at(t))
        if state != person.state:
            person.state = state
            self._add_event(f"state/{place}/{state}", t)
        self._fill(person, t - _WAVE_DUE_S)

    def _add_waveform(self, person: _Person, record: Record) -> None:
        samples = np.full((len(record["displacement"]), len(_WAVES)), np.nan)
        values = record | {"unit": _UNITS.index(record["unit"])}
        for column, key in enumerate(_WAVES):
            if values[key] is not None:
                samples[:, column] = values[key]
        sent = -self._fill(person, record["t"])
        self._push(person, record["t"] + sent / TRACE_RATE, samples[sent:])

    def _fill(self, person: _Person, until_t: float) -> int:
        """Readers space a regular stream evenly, so a break is sent too, as NaN.

        Returns 0, or less by the samples that have been sent from until_t on.
        """
        if person.next_t is None:
            person.next_t = max(until_t, 0.0)
        n = min(round((until_t - person.next_t) * TRACE_RATE), _LONGEST_FILL)
        if n > 0:
            self._push(person, until_t - n / TRACE_RATE, np.full((n, len(_WAVES)), np.nan))
        return min(n, 0)

    def _push(self, person: _Person, first_t: float, samples: Real) -> None:
        if len(samples):
            stamps = self._clock.at(first_t) + np.arange(len(samples)) / TRACE_RATE
            person.waves.push_chunk(samples, stamps.tolist())
            person.next_t = first_t + len(samples) / TRACE_RATE

    def _add_event(self, text: str, t: float) -> None:
        self._events.push_sample([text.encode(errors="replace")], self._clock.at(t))

    def _check_pace(self) -> None:
        if self._clock.is_racing and not self._has_warned:
            self._has_warned = True
            log.warning("readings outrun the clock; if the source is not live, LSL times are wrong")

"""Publishes live readings over MQTT; docs/outputs.md defines the topics."""

import json
import socket
import ssl
import struct
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, get_args

from ...core.errors import log, require
from ...core.records import Record, State
from ...core.version import __version__
from ...recordings.dates import from_unix, utc_text
from .live_clock import LiveClock
from .mqtt_broker import Broker
from .naming import FORMAT_VERSION, Places

STATUS_TOPIC = "homeassistant/status"

_EXPIRY_S = 10
_RATE = {"state_class": "measurement", "suggested_display_precision": 0}
_ENTITIES: dict[str, tuple[str, str, dict[str, Any]]] = {
    "breath_rate_bpm": (
        "sensor",
        "Breathing rate",
        _RATE | {"unit_of_measurement": "breaths/min", "icon": "mdi:lungs"},
    ),
    "heart_rate_bpm": (
        "sensor",
        "Heart rate",
        _RATE | {"unit_of_measurement": "bpm", "icon": "mdi:heart-pulse"},
    ),
    "state": ("sensor", "State", {"device_class": "enum", "options": get_args(State)}),
    "present": (
        "binary_sensor",
        "Presence",
        {"device_class": "occupancy", "payload_on": "True", "payload_off": "False"},
    ),
}


def discovery(name: str, place: int, state_topic: str, availability_topic: str) -> dict[str, str]:
    """The messages by which Home Assistant discovers a person's entities.

    Payloads by topic. A template makes "None" of null, which Home Assistant takes as unknown.
    """
    node = f"gr-vitals-{name}"
    shared = {
        "state_topic": state_topic,
        "availability_topic": availability_topic,
        "expire_after": _EXPIRY_S,
        "device": {"identifiers": [node], "name": f"gr-vitals {name}", "sw_version": __version__},
        "origin": {"name": "gr-vitals", "sw_version": __version__},
    }
    return {
        f"homeassistant/{component}/{node}/{place}_{key}/config": json.dumps(
            {
                "name": f"Person {place} {label.lower()}" if place else label,
                "unique_id": f"{node}_{place}_{key}",
                "value_template": f"{{{{ value_json.{key} }}}}",
                **own,
                **shared,
            }
        )
        for key, (component, label, own) in _ENTITIES.items()
    }


_TICK_S = 0.05
_FRESH_S = 2.0
_ANSWER_S = 5.0
_KEEPALIVE_S = 10
_RETRY_S = 0.5, 15.0
_HEALTHY_S = 60.0  # After this long, trouble is news again.
_FAREWELL_S = 1.0
_CREDENTIALS = "Bad user name or password", "Not authorized"


def paho() -> Any:
    return require("paho.mqtt.client", "MQTT")


class _Refused(Exception):
    pass


class Link:
    """Keeps a connection to a broker, on a thread of its own, so that no caller waits for it."""

    def __init__(self, broker: Broker, client_id: str, availability_topic: str) -> None:
        self._broker, self._client_id, self._availability = broker, client_id, availability_topic
        self._lock, self._closing = threading.Lock(), threading.Event()
        self._retained: dict[str, str] = {}
        self._announced: set[str] = set()
        self._newest: dict[str, tuple[float, str]] = {}
        self._reported: set[str] = set()
        self._asked_s: float | None = None  # Since when the broker has owed an answer.
        self._verdict: Any = None
        self._was_online = False
        self._thread = threading.Thread(target=self._run, name="mqtt", daemon=True)
        self._thread.start()

    def announce(self, messages: dict[str, str]) -> None:
        """Retained, and sent again on each connection and whenever Home Assistant starts."""
        with self._lock:
            self._retained |= messages

    def offer(self, topic: str, payload: str) -> None:
        """Sent at once or never."""
        with self._lock:
            self._newest[topic] = time.monotonic(), payload

    def close(self) -> None:
        self._closing.set()
        self._thread.join(_FAREWELL_S)  # A name lookup or a handshake cannot be interrupted.
        if not self._was_online and not self._reported:
            self._report("gone", "has not answered, so nothing was sent; check its address")

    def _run(self) -> None:
        pause_s = _RETRY_S[0]
        while True:
            client, began_s = self._client(), time.monotonic()
            try:
                return self._serve(client)
            except Exception as error:
                if time.monotonic() - began_s > _HEALTHY_S:
                    self._reported.clear()
                    pause_s = _RETRY_S[0]
                self._report(*_trouble(error))
                _abort(client.socket())
            if self._closing.wait(pause_s):
                return
            pause_s = min(2 * pause_s, _RETRY_S[1])

    def _client(self) -> Any:
        """A new one for each connection has nothing left over to send."""
        client = paho().Client(
            paho().CallbackAPIVersion.VERSION2, self._client_id, reconnect_on_failure=False
        )
        client.will_set(self._availability, "offline", qos=1, retain=True)
        if self._broker.user:
            client.username_pw_set(self._broker.user, self._broker.password)
        if self._broker.tls:
            client.tls_set_context(self._broker.tls)
        client.on_connect, client.on_message = self._on_connect, self._on_status
        client.on_unsubscribe = self._on_answer
        return client

    def _serve(self, client: Any) -> None:
        self._verdict = None
        self._announced.clear()
        client.connect(self._broker.host, self._broker.port, _KEEPALIVE_S)
        self._asked_s = time.monotonic()
        self._await_answer(client)
        self._was_online = True
        client.subscribe(STATUS_TOPIC)
        client.publish(self._availability, "online", retain=True)
        while not self._closing.is_set():
            self._send(client)
            self._turn(client)
        self._send(client)
        client.publish(self._availability, "offline", retain=True)
        self._confirm(client)
        client.disconnect()

    def _send(self, client: Any) -> None:
        with self._lock:
            news = {t: text for t, text in self._retained.items() if t not in self._announced}
            newest, self._newest = self._newest, {}
        self._announced.update(news)
        for topic, payload in news.items():
            client.publish(topic, payload, retain=True)
        for topic, (offered_s, payload) in newest.items():
            if time.monotonic() - offered_s < _FRESH_S:
                client.publish(topic, payload)  # At a higher QoS, brokers keep it for absentees.
        if news or newest:
            self._confirm(client)

    def _confirm(self, client: Any) -> None:
        """Wait until the broker has read everything, or readings would grow old in TCP's buffers.

        It answers in order, and must answer even an unsubscription that changes nothing.
        """
        self._asked_s = time.monotonic()
        client.unsubscribe(self._availability)
        self._await_answer(client)

    def _await_answer(self, client: Any) -> None:
        while self._asked_s is not None:
            if time.monotonic() - self._asked_s > _ANSWER_S:
                raise TimeoutError("it does not answer")
            self._turn(client)

    def _turn(self, client: Any) -> None:
        failed = client.loop(_TICK_S)
        if self._verdict is not None and self._verdict.is_failure:
            raise _Refused(str(self._verdict))
        if failed:
            raise ConnectionError("the connection was closed")

    def _on_connect(self, client: Any, data: Any, flags: Any, verdict: Any, *_: Any) -> None:
        self._verdict, self._asked_s = verdict, None

    def _on_answer(self, *_: Any) -> None:
        self._asked_s = None

    def _on_status(self, client: Any, data: Any, message: Any) -> None:
        if message.payload == b"online" and not message.retain:
            self._announced.clear()

    def _report(self, kind: str, text: str) -> None:
        if kind not in self._reported:
            self._reported.add(kind)
            log.warning("the MQTT broker %s:%d %s", self._broker.host, self._broker.port, text)


def _trouble(error: Exception) -> tuple[str, str]:
    """Its kind, and what to say."""
    if isinstance(error, _Refused):
        advice = "the user and the password" if str(error) in _CREDENTIALS else "its log"
        kind, text = "refused", f"refuses us ({error}); check {advice}"
    elif isinstance(error, ssl.SSLCertVerificationError):
        cause = error.verify_message.rstrip(".")
        kind, text = "untrusted", f"is not trusted ({cause}); check the CA file and the host's name"
    else:
        cause = getattr(error, "strerror", None) or str(error)
        kind = "gone"
        text = f"is out of reach ({cause}); check that it runs, and whether that port has TLS"
    return kind, f"{text}. Measuring goes on, and readings are sent once it connects"


def _abort(connection: socket.socket | None) -> None:
    """After an ordinary close, the kernel would go on trying to deliver what is unsent."""
    if connection is not None:
        with suppress(OSError), connection:
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))


_PRESENT = {"absent": False, "moving": True, "still": True, "breath_hold": True}


class MqttOutput:
    """It connects on the first live record, and again on one that comes after close()."""

    wants_waveforms = False

    def __init__(
        self, broker: Broker, name: str, clock: Callable[[], float] = time.monotonic
    ) -> None:
        paho()
        self._broker, self._name = broker, name
        self._availability = f"gr-vitals/{name}/availability"
        self._clock, self._places = LiveClock(clock), Places()
        self._link: Link | None = None
        self._announced: set[int] = set()
        self._warnings: set[str] = set()

    def add(self, record: Record) -> None:
        if record.get("type") not in ("run", "reading"):
            return
        self._clock.add(record)
        if not self._clock.began_now:
            self._warn(
                "nothing is sent over MQTT, because the samples are not dated now, and may be a "
                "recording; use a live source, with an rx_time tag in Unix time"
            )
            return
        if self._link is None:
            self._link = Link(self._broker, f"gr-vitals-{self._name}", self._availability)
            self._announced.clear()
        if record["type"] == "reading":
            placed = self._places.readings(record)
            if self._clock.is_racing or self._clock.is_late:
                self._warn("readings that do not keep pace with the clock are not sent over MQTT")
                return
            for place, reading in placed:
                self._publish(self._link, place, reading)

    def close(self) -> None:
        link, self._link = self._link, None
        if link:
            link.close()

    def _publish(self, link: Link, place: int, reading: Record) -> None:
        topic = f"gr-vitals/{self._name}/person/{place}"
        if place not in self._announced:
            self._announced.add(place)
            link.announce(discovery(self._name, place, topic, self._availability))
        added = {
            "present": _PRESENT.get(reading["state"]),
            "utc": utc_text(from_unix(time.time())),
            "format": FORMAT_VERSION,
        }
        link.offer(topic, json.dumps(reading | added))

    def _warn(self, text: str) -> None:
        if text not in self._warnings:
            self._warnings.add(text)
            log.warning(text)

"""Publishes live readings over MQTT; docs/outputs.md defines the topics."""

import json
import time
from collections.abc import Callable

from ..core.errors import log
from ..core.records import Record
from ..recordings.dates import from_unix, utc_text
from .home_assistant import discovery
from .live_clock import LiveClock
from .mqtt_broker import Broker
from .mqtt_link import Link, paho
from .places import Places
from .stream_name import FORMAT_VERSION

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

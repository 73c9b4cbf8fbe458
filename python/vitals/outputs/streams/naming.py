"""The names and numbers by which subscribers tell sensors and people apart."""

import re
import socket

from ...core.errors import InputError
from ...core.findings import Cause, Finding
from ...core.records import Record
from ...physiology.decision import verdict_on

FORMAT_VERSION = 1  # Of the topics, payloads and channels.


def stream_name(name: str = "", suffix: str = "") -> str:
    """The name by which subscribers tell one sensor from another.

    Without a name, this machine's, with the suffix.
    """
    if not name:
        return re.sub(r"[^A-Za-z0-9_-]", "-", socket.gethostname().partition(".")[0]) + suffix
    if not re.fullmatch(r"[A-Za-z0-9_-]{1,64}", name):
        raise InputError(
            f"the stream name {name!r} cannot be used; take up to 64 of A-Z, a-z, 0-9, - and _"
        )
    return name


class Places:
    """Gives people places that are used again, because subject numbers grow all night.

    A newcomer takes the lowest free place. One who returns gets their own, if it is free.
    """

    def __init__(self) -> None:
        self._subjects: list[int | None] = [None]
        self._seen_t = [-1.0]  # When each place's subject was last in a record.
        self._read_t = [0.0]  # Each place's last reading, with or without its subject.
        self._t = 0.0

    def of(self, subject: int) -> int:
        if subject in self._subjects:
            place = self._subjects.index(subject)
        else:
            free = (
                place
                for place, holder in enumerate(self._subjects)
                if holder is None or self._seen_t[place] < self._t - 1
            )
            place = next(free, len(self._subjects))
        if place == len(self._subjects):
            self._subjects.append(subject)
            self._seen_t.append(self._t)
            self._read_t.append(self._t)
        self._subjects[place], self._seen_t[place] = subject, self._t
        return place

    def readings(self, reading: Record) -> list[tuple[int, Record]]:
        """Every place gets a reading each second. That someone has left shows a second late."""
        placed = []
        if reading["t"] > self._t:
            left = verdict_on(int(self._t), Finding(Cause.LEFT)).record()
            placed = [(place, left) for place, t in enumerate(self._read_t) if t < self._t]
            self._t = reading["t"]
        if reading["subject"] is None:
            placed += [(place, reading) for place in range(len(self._subjects))]
        else:
            placed.append((self.of(reading["subject"]), reading))
        for place, own in placed:
            self._read_t[place] = own["t"]
        return placed

"""Keeps a run's signals and annotations, so that its EDF file can be laid out afresh."""

import sqlite3
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.arrays import Real

_SLIP = 2  # Stretches that follow each other can be this many samples apart, by rounding.


class Key(NamedTuple):
    subject: int
    field: str
    unit: str
    rate_hz: int


class Note(NamedTuple):
    onset_s: float
    duration_s: float | None
    text: str


@dataclass
class Extent:
    number: int
    peak: float = 0.0
    longest: int = 0  # Of its stretches, in samples.
    end: int | None = None


class Spool:
    """They lie on disk, so that memory stays flat."""

    def __init__(self) -> None:
        # Without a name, it is a temporary file that goes with the process.
        self._db = sqlite3.connect("", check_same_thread=False)
        self._db.executescript(
            """CREATE TABLE stretches (signal, start, samples);
            CREATE INDEX by_start ON stretches (signal, start);
            CREATE TABLE notes (onset, duration, text);
            CREATE INDEX by_onset ON notes (onset);"""
        )
        self.signals: dict[Key, Extent] = {}

    def add_samples(self, key: Key, start: int, values: Sequence[float | None]) -> None:
        samples = np.array(values, np.float32)
        extent = self.signals.setdefault(key, Extent(len(self.signals)))
        if key.rate_hz > 1 and extent.end is not None and 0 < start - extent.end <= _SLIP:
            start, samples = extent.end, np.pad(samples, (start - extent.end, 0), "edge")
        extent.peak = float(np.abs(samples[np.isfinite(samples)]).max(initial=extent.peak))
        extent.longest, extent.end = max(extent.longest, len(samples)), start + len(samples)
        row = extent.number, start, samples.tobytes()
        self._db.execute("INSERT INTO stretches VALUES (?, ?, ?)", row)

    def add_note(self, note: Note) -> None:
        self._db.execute("INSERT INTO notes VALUES (?, ?, ?)", note)

    def samples(self, key: Key, start_s: int, end_s: int) -> Real:
        """NaN where there are none."""
        extent = self.signals.get(key, Extent(-1))
        first, n = start_s * key.rate_hz, (end_s - start_s) * key.rate_hz
        result = np.full(n, np.nan)
        for start, blob in self._db.execute(
            "SELECT start, samples FROM stretches WHERE signal = ? AND start > ? AND start < ? "
            "ORDER BY start",
            (extent.number, first - extent.longest, first + n),
        ):
            at = max(start - first, 0)
            part = np.frombuffer(blob, np.float32)[max(first - start, 0) :][: n - at]
            result[at : at + len(part)] = part
        return result

    def notes(self) -> Iterator[Note]:
        return map(Note._make, self._db.execute("SELECT * FROM notes ORDER BY onset"))

    def close(self) -> None:
        self._db.close()

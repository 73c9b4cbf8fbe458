"""A few stretches of one person's waveforms, spread evenly over a run of unknown length."""

import math
from array import array
from collections import deque

from ..core.records import Record

_LENGTH_S, _SHORTEST_S = 15, 3
_RATE_HZ = 50  # Enough to draw the heart's band, which ends at 9 Hz.
_MOST_KEPT, _MOST_SHOWN = 8, 3
_RECENT_EVENTS = 120


class Excerpt:
    def __init__(self, first: Record) -> None:
        self.start = self.end = first["t"]
        self.unit: str = first["unit"]
        self.has_breath = first["breath"] is not None
        self.times = array("d")
        self.displacement, self.heart = array("f"), array("f")
        self.events: list[Record] = []

    @property
    def duration_s(self) -> float:
        return self.end - self.start

    def is_continued_by(self, record: Record) -> bool:
        return record["unit"] == self.unit and abs(record["t"] - self.end) < 1 / _RATE_HZ

    def extend(self, record: Record) -> None:
        t, rate_hz, n = record["t"], record["rate_hz"], len(record["heart"])
        for i in range(0, n, max(1, round(rate_hz / _RATE_HZ))):
            whole, heart = record["displacement"][i], record["heart"][i]
            if whole is None or heart is None or not math.isfinite(whole + heart):
                return  # The next record then starts another excerpt.
            self.times.append(t + i / rate_hz)
            self.displacement.append(whole)
            self.heart.append(heart)
        self.end = t + n / rate_hz

    def offer(self, event: Record) -> None:
        if self.start <= event["t"] < self.end:
            self.events.append(event)


class Excerpts:
    """They are chosen by their place in the run, and not by their looks."""

    def __init__(self) -> None:
        self._kept: list[Excerpt] = []
        self._n_whole, self._stride = 0, 1
        self._growing: Excerpt | None = None
        self._longest: Excerpt | None = None  # It stands in if none gets to its full length.
        self._recent: deque[Record] = deque(maxlen=_RECENT_EVENTS)

    def add_waveform(self, record: Record) -> None:
        if not (self._growing and self._growing.is_continued_by(record)):
            self._growing = Excerpt(record)
        excerpt = self._growing
        excerpt.extend(record)
        excerpt.events = []  # An event can come before its stretch of the waveform, or after.
        for event in self._recent:
            excerpt.offer(event)
        if not self._longest or excerpt.duration_s > self._longest.duration_s:
            self._longest = excerpt
        if excerpt.duration_s > _LENGTH_S - 0.5:
            self._keep(excerpt)
            self._growing = None

    def add_event(self, event: Record) -> None:
        self._recent.append(event)
        for excerpt in self._kept[-1:] or filter(None, [self._longest]):
            excerpt.offer(event)

    def chosen(self) -> list[Excerpt]:
        if not self._kept:
            return [e for e in [self._longest] if e and e.duration_s >= _SHORTEST_S]
        n = min(len(self._kept), _MOST_SHOWN)
        return [self._kept[(2 * i + 1) * len(self._kept) // (2 * n)] for i in range(n)]

    def _keep(self, excerpt: Excerpt) -> None:
        if self._n_whole % self._stride == 0:
            self._kept.append(excerpt)
            if len(self._kept) > _MOST_KEPT:
                self._kept, self._stride = self._kept[::2], 2 * self._stride
        self._n_whole += 1

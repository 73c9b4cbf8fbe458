"""Sums up one person's events and beats over a whole recording."""

from array import array
from collections import Counter

from ...core.records import Record
from ..heart.hrv import Measures, hrv_of
from .scoring import LONGEST_EVENT_S

_MOST_INTERVALS = 150_000  # Over a day, which bounds the memory of a run that never ends.


class RunTally:
    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()  # By the kind of event.
        self.seconds: Counter[str] = Counter()
        self.valid_s = 0  # In which an apnoea could be told: at rest, and with breaths lately.
        self._breathed_s = -float("inf")
        self._times_s, self._intervals_ms = array("d"), array("f")

    def add(self, record: Record) -> None:
        if record["type"] == "reading":
            self._breathed_s = record["t"] if record["breath_rate_bpm"] else self._breathed_s
            is_at_rest = record["state"] in ("still", "breath_hold")
            self.valid_s += is_at_rest and record["t"] - self._breathed_s <= LONGEST_EVENT_S
        elif record["type"] == "event":
            self.counts[record["kind"]] += 1
            self.seconds[record["kind"]] += record["end"] - record["start"]
        elif record.get("normal") and len(self._times_s) < _MOST_INTERVALS:
            self._times_s.append(record["t"])
            self._intervals_ms.append(record["interval_ms"])

    def an_hour(self, *kinds: str) -> float | None:
        """Events of those kinds in an hour of valid signal."""
        n = sum(self.counts[kind] for kind in kinds)
        return 3600 * n / self.valid_s if self.valid_s else None

    def hrv(self) -> Measures | None:
        return hrv_of(self._times_s, self._intervals_ms, True)

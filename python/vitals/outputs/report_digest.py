"""What a report keeps of a run, in memory that does not grow with its length."""

import heapq
import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from ..core.records import Record
from .report_excerpts import Excerpts
from .report_page import plain

RATES = "breath_rate_bpm", "heart_rate_bpm"
CAMERA_MEASURES = "ratio", "spo2_pct", "transit_ms", "systolic_mmhg", "diastolic_mmhg"
MEASURES = "range_m", "angle_deg", *CAMERA_MEASURES
HRV = "MeanNN", "SDNN", "RMSSD", "pNN50", "LF", "HF"

_MOST_BINS = 720
_MOST_PEOPLE = 40  # Whoever leaves for a minute, or moves far, comes back under a new number.
_MOST_REASONS = 30
_MOST_HOLDS = 50
_MOST_MARKERS = 300


@dataclass(slots=True)
class Tally:
    n: int = 0
    total: float = 0.0
    low: float = math.inf
    high: float = -math.inf

    @property
    def mean(self) -> float:
        return self.total / self.n

    def merge(self, other: "Tally") -> None:
        self.n += other.n
        self.total += other.total
        self.low, self.high = min(self.low, other.low), max(self.high, other.high)


class Trend:
    """A quantity over the whole run, and in each bin of time in which it was known."""

    def __init__(self) -> None:
        self.whole = Tally()
        self.bins: defaultdict[int, Tally] = defaultdict(Tally)

    def add(self, index: int, value: float) -> None:
        one = Tally(1, value, value, value)
        self.whole.merge(one)
        self.bins[index].merge(one)

    def coarsen(self) -> None:
        fine, self.bins = self.bins, defaultdict(Tally)
        for index, tally in fine.items():
            self.bins[index // 2].merge(tally)


class Hold(NamedTuple):
    seconds: int
    start: int


class Person:
    def __init__(self) -> None:
        self.seconds = self.last_t = 0
        self.trends: defaultdict[str, Trend] = defaultdict(Trend)
        self.states: defaultdict[str, Counter[int]] = defaultdict(Counter)  # Seconds in each bin.
        self.reasons: Counter[tuple[tuple[str, ...], str]] = Counter()  # By the missing rates.
        self.excerpts = Excerpts()
        self.n_holds = 0
        self._longest_holds: list[Hold] = []
        self._hold: Hold | None = None  # The latest, which may go on.

    @property
    def holds(self) -> list[Hold]:
        """The longest ones, in order of time."""
        holds = [*self._longest_holds, *filter(None, [self._hold])]
        return sorted(heapq.nlargest(_MOST_HOLDS, holds), key=lambda hold: hold.start)

    def add_reading(self, index: int, reading: Record) -> None:
        self.seconds, self.last_t = self.seconds + 1, reading["t"]
        self.states[reading["state"]][index] += 1
        self.add_values(index, reading, (*RATES, *MEASURES))
        missing = tuple(key for key in RATES if reading.get(key) is None)
        if missing or reading.get("reason"):
            key = missing, plain(reading.get("reason") or "no reason was given")
            is_listed = key in self.reasons or len(self.reasons) < _MOST_REASONS
            self.reasons[key if is_listed else (missing, "other reasons")] += 1
        if reading["state"] == "breath_hold":
            self._add_held_second(reading["t"])

    def add_values(self, index: int, record: Record, keys: tuple[str, ...]) -> None:
        for key in keys:
            if (value := record.get(key)) is not None and math.isfinite(value):
                self.trends[key].add(index, value)

    def coarsen(self) -> None:
        for trend in self.trends.values():
            trend.coarsen()
        for state, fine in self.states.items():
            self.states[state] = Counter()
            for index, seconds in fine.items():
                self.states[state][index // 2] += seconds

    def _add_held_second(self, t: int) -> None:
        if self._hold and t == self._hold.start + self._hold.seconds:
            self._hold = Hold(self._hold.seconds + 1, self._hold.start)
        else:
            self._longest_holds, self._hold = self.holds, Hold(1, t)
            self.n_holds += 1


class Digest:
    """Bin i holds the readings after i * bin_s seconds. The bins widen as the run goes on."""

    def __init__(self) -> None:
        self.run: Record = {}
        self.duration_s, self.bin_s = 0, 1
        self.people: dict[int, Person] = {}
        self.nobody = Person()  # The readings that have no subject.
        self.n_forgotten = 0
        self.markers: list[tuple[float, str]] = []
        self.n_markers = 0
        self.is_experimental = False

    def add(self, record: Record) -> None:
        match record.get("type"):
            case "run":
                self.run = record
            case "reading":
                self.duration_s = max(self.duration_s, record["t"])
                self.is_experimental |= bool(record.get("experimental"))
                self._person(record).add_reading(self._bin(record["t"]), record)
            case "hrv":
                self._person(record).add_values(self._bin(record["t"]), record, HRV)
            case "waveform":
                self._person(record).excerpts.add_waveform(record)
            case "beat" | "breath":
                self._person(record).excerpts.add_event(record)
            case "marker":
                self.n_markers += 1
                if len(self.markers) < _MOST_MARKERS:
                    self.markers.append((record["t"], plain(record["label"])))

    def _bin(self, t: float) -> int:
        while t > self.bin_s * _MOST_BINS:
            self.bin_s *= 2
            for person in self.nobody, *self.people.values():
                person.coarsen()
        return max(0, math.ceil(t) - 1) // self.bin_s

    def _person(self, record: Record) -> Person:
        if (subject := record["subject"]) is None:
            return self.nobody
        if subject not in self.people:
            if len(self.people) == _MOST_PEOPLE:
                del self.people[min(self.people, key=self._claim)]
                self.n_forgotten += 1
            self.people[subject] = Person()
        return self.people[subject]

    def _claim(self, subject: int) -> tuple[bool, int]:
        person = self.people[subject]
        return person.last_t >= self.duration_s - 1, person.seconds

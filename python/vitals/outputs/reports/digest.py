"""What a report keeps of a run, in memory that does not grow with its length."""

import heapq
import math
from array import array
from collections import Counter, defaultdict, deque
from dataclasses import dataclass
from typing import NamedTuple

from ...core.records import Record
from ...physiology.sleep.tally import RunTally
from .page import plain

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
    """A few stretches of one person's waveforms, spread evenly over a run of unknown length.

    They are chosen by their place in the run, and not by their looks.
    """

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


RATES = "breath_rate_bpm", "heart_rate_bpm"
CAMERA_MEASURES = "ratio", "spo2_pct", "transit_ms", "systolic_mmhg", "diastolic_mmhg"
MEASURES = "range_m", "angle_deg", *CAMERA_MEASURES
HRV = "MeanNN", "SDNN", "RMSSD", "pNN50", "LF", "HF", "lf_hf"

_MOST_BINS = 720
_MOST_PEOPLE = 40  # Whoever leaves for a minute, or moves far, comes back under a new number.
_MOST_REASONS = 30
_MOST_HOLDS = 50
_MOST_MARKERS = 300
_MOST_EVENTS = 3000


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
        self.tally = RunTally()
        self.events: list[tuple[str, float, float]] = []  # The first ones.
        self.valid: Counter[int] = Counter()  # The tally's valid seconds, by hour.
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
        before_s = self.tally.valid_s
        self.tally.add(reading)
        self.valid[int(reading["t"] - 1) // 3600] += self.tally.valid_s - before_s
        self.add_values(index, reading, (*RATES, *MEASURES))
        missing = tuple(key for key in RATES if reading.get(key) is None)
        if missing or reading.get("reason"):
            key = missing, plain(reading.get("reason") or "no reason was given")
            is_listed = key in self.reasons or len(self.reasons) < _MOST_REASONS
            self.reasons[key if is_listed else (missing, "other reasons")] += 1
        if reading["state"] == "breath_hold":
            self._add_held_second(reading["t"])

    def add_event(self, event: Record) -> None:
        self.tally.add(event)
        if len(self.events) < _MOST_EVENTS:
            self.events.append((event["kind"], event["start"], event["end"]))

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
                self._person(record).tally.add(record)
            case "event":
                self._person(record).add_event(record)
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

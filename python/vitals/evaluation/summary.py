"""Sums a recording's records up, one row a person; docs/evaluation.md defines the columns."""

from collections import Counter, defaultdict
from typing import get_args

from ..core.records import Record, State, rounded
from ..physiology.sleep.tally import RunTally

_STATES = get_args(State)
_HRV = "MeanNN", "SDNN", "RMSSD", "pNN50", "LF", "HF"
_WHOLE_HRV = "duration_s", *_HRV, "lf_hf"
_AVERAGED = "breath_rate_bpm", "heart_rate_bpm", "range_m", "angle_deg"

COLUMNS = (
    *("subject", "start_utc", "duration_s"),
    *("breath_rate_bpm", "breath_coverage_pct", "heart_rate_bpm", "heart_coverage_pct"),
    *(f"{state}_s" for state in _STATES),
    *("breath_holds", "longest_breath_hold_s", *_HRV, "range_m", "angle_deg"),
    *("valid_s", "apnoeas", "hypopnoeas", "events_per_hour"),
    *(f"whole_{name}" for name in _WHOLE_HRV),
)


class _Person:
    def __init__(self) -> None:
        self.states_s: Counter[str] = Counter()
        self.weights: defaultdict[str, float] = defaultdict(float)
        self.sums: defaultdict[str, float] = defaultdict(float)
        self.tally = RunTally()
        self.n_holds = self.longest_hold_s = 0
        self._hold_s, self._hold_end_s = 0, -1

    def add_reading(self, reading: Record) -> None:
        self.states_s[reading["state"]] += 1
        self.average(reading, _AVERAGED, 1)
        if reading["state"] == "breath_hold":
            if reading["t"] != self._hold_end_s + 1:
                self.n_holds, self._hold_s = self.n_holds + 1, 0
            self._hold_s, self._hold_end_s = self._hold_s + 1, reading["t"]
            self.longest_hold_s = max(self.longest_hold_s, self._hold_s)

    def average(self, record: Record, fields: tuple[str, ...], weight: float) -> None:
        for field in fields:
            if record.get(field) is not None:
                self.weights[field] += weight
                self.sums[field] += weight * record[field]


class Summary:
    def __init__(self) -> None:
        self._people: defaultdict[int | None, _Person] = defaultdict(_Person)
        self._start_utc: str | None = None
        self._duration_s = 0

    def add(self, record: Record) -> None:
        if record["type"] == "run":
            self._start_utc = record["start_utc"]
        elif record["type"] == "reading":
            self._duration_s = max(self._duration_s, record["t"])
            self._people[record["subject"]].add_reading(record)
        elif record["type"] == "hrv":
            self._people[record["subject"]].average(record, _HRV, record["duration_s"])
        if record["type"] in ("reading", "beat", "event"):
            self._people[record["subject"]].tally.add(record)

    def rows(self) -> list[Record]:
        """If nobody was seen, there is one row with no subject."""
        subjects = sorted(subject for subject in self._people if subject is not None)
        return [self._row(subject) for subject in subjects] or [self._row(None)]

    def _row(self, subject: int | None) -> Record:
        person, duration_s = self._people[subject], self._duration_s
        row: Record = dict.fromkeys(COLUMNS)
        row |= {"subject": subject, "start_utc": self._start_utc, "duration_s": duration_s}
        for field, weight in person.weights.items():
            row[field] = rounded(person.sums[field] / weight, 2)
        for kind in ("breath", "heart") if duration_s else ():
            rated_s = person.weights.get(f"{kind}_rate_bpm", 0)
            row[f"{kind}_coverage_pct"] = rounded(100 * rated_s / duration_s, 1)
        # A reading with no subject is of the whole room. While only others are seen, one is absent.
        states_s = person.states_s.copy()
        if subject is not None:
            states_s += self._people[None].states_s
        states_s["absent"] += duration_s - states_s.total()
        row |= {f"{state}_s": states_s[state] for state in _STATES}
        if states_s["still"] or states_s["breath_hold"]:
            row |= {"breath_holds": person.n_holds, "longest_breath_hold_s": person.longest_hold_s}
        return row | _whole(person.tally)


def _whole(tally: RunTally) -> Record:
    hrv = tally.hrv() or {}
    fields: Record = {f"whole_{name}": rounded(hrv.get(name), 2) for name in _WHOLE_HRV}
    if tally.valid_s:
        fields |= {f"{kind}s": tally.counts[kind] for kind in ("apnoea", "hypopnoea")}
        fields["events_per_hour"] = rounded(tally.an_hour("apnoea", "hypopnoea"), 1)
    return fields | {"valid_s": tally.valid_s}

"""Holds the readings back for two minutes, and then decides each second again."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ...core.arrays import Samples
from ...core.records import Record
from ...core.tags import Tag
from ...targets.epochs import Epoch
from ...targets.locator import Locator
from ..decision import decide
from ..reading_stage import ReadingStage
from ..sleep.state_events import StateEvents
from ..subject_registry import OneSubject, SubjectRegistry
from ..vitals_estimator import VitalsEstimator
from ..vitals_records import VitalsRecords
from .revision import revise
from .sighting import Sighting

LAG_S = 120
_MADE_AGAIN = "beat", "breath", "hrv"
_OF_STATES = "movement", "absence"


@dataclass
class _Place:
    sightings: deque[Sighting] = field(default_factory=lambda: deque(maxlen=LAG_S))
    records: VitalsRecords = field(default_factory=VitalsRecords)


class OfflineStage(ReadingStage[Any]):
    def __init__(
        self,
        samp_rate: float,
        settings: dict[str, Any],
        locator: Locator[Any],
        subjects: OneSubject | SubjectRegistry,
    ) -> None:
        super().__init__(samp_rate, settings | {"offline": True}, locator, subjects)
        self._places_now = subjects.places
        self._places: dict[VitalsEstimator, _Place] = {}
        self._seconds: dict[int, list[tuple[_Place, Sighting]]] = {}
        self._waiting: deque[Record] = deque()  # As the causal stage gave them.
        self._revised_states = StateEvents()
        self._t = 0

    def process(self, piece: Samples | Tag) -> list[Record]:
        self._waiting += super().process(piece)
        return list(self._released(self._t - LAG_S))

    def finish(self) -> list[Record]:
        self._waiting += super().finish()
        return [*self._released(self._t), *self._revised_states.finish()]

    def _read(self, epoch: Epoch) -> list[Record]:
        records, before = super()._read(epoch), self._places
        self._t, self._places, self._seconds[epoch.t] = epoch.t, {}, []
        for estimator, subject, fields in self._places_now():
            self._places[estimator] = place = before.get(estimator) or _Place()
            sighting = Sighting(estimator.measurement, estimator.shapes, subject, fields)
            place.sightings.append(sighting)
            revise(place.sightings)
            self._seconds[epoch.t].append((place, sighting))
        return records

    def _released(self, last_s: int) -> Iterator[Record]:
        while self._waiting:
            record = self._waiting[0]
            if record["type"] == "reading":
                if record["t"] > last_s:
                    return
                yield from self._decided(record) if record["t"] in self._seconds else ()
            elif record["type"] not in _MADE_AGAIN and record.get("kind") not in _OF_STATES:
                yield record
            self._waiting.popleft()

    def _decided(self, causal: Record) -> list[Record]:
        """All records of that reading's second. It stands only if nobody is known to be there."""
        seen = self._seconds.pop(t := causal["t"])
        # Who had a number at the time keeps it from a place that was given the same one later.
        seen.sort(key=lambda pair: pair[1].was_known)
        people = {sighting.subject: (place, sighting) for place, sighting in seen}
        records: list[Record] = []
        for subject in sorted(number for number in people if number is not None):
            place, sighting = people[subject]
            found = place.records.of(decide(sighting.measurement), sighting.shapes)
            found[-1] |= sighting.place
            records += [x | {"subject": subject} for x in found] if sighting.place else found
        records = records or [causal]
        return self._revised_states.update(t, records) + records

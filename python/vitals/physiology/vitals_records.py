"""One person's breath, beat, hrv and reading records, from each second's verdict."""

from ..core.records import Record
from .breathing.breath_records import BreathShapes
from .decision import Verdict
from .events import EventGate
from .heart.beat_records import HeartEvents


class VitalsRecords:
    def __init__(self) -> None:
        self._breath_gate, self._heart_events = EventGate(1.0), HeartEvents()

    def of(self, verdict: Verdict, shapes: BreathShapes) -> list[Record]:
        """The second's events, and then its reading."""
        if verdict.state == "absent":
            self._heart_events.forget()
        fresh = self._breath_gate.fresh(verdict.breath.events_s, verdict.t)
        breaths = [shapes.record(t) for t in fresh]
        return [*breaths, *self._heart_events.records(verdict.heart, verdict.t), verdict.record()]

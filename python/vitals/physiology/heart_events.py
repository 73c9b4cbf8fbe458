"""The beat and hrv records of one person."""

from ..core.records import FIRST_SUBJECT, Record, event_record, hrv_record
from .decision import Estimate
from .events import EventGate
from .hrv import Hrv

_HRV_EVERY_S = 30


class HeartEvents:
    def __init__(self) -> None:
        self._gate, self._hrv = EventGate(1.0), Hrv()

    def interrupt(self) -> None:
        self._hrv.interrupt()

    def forget(self) -> None:
        """The next person may be someone else."""
        self._hrv = Hrv()

    def records(self, heart: Estimate, t: int) -> list[Record]:
        if not len(heart.events_s):
            self.interrupt()
            return []
        fresh = self._gate.fresh(heart.events_s, t)
        if heart.snr:
            self._hrv.add(fresh)
        else:  # The network's beats are smoothed by their neighbours.
            self.interrupt()
        records = [event_record("beat", beat, FIRST_SUBJECT) for beat in fresh]
        if t % _HRV_EVERY_S == 0 and (measures := self._hrv.measures(t)):
            records.append(hrv_record(t, FIRST_SUBJECT, measures))
        return records

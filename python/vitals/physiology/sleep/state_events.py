"""Movements and absences, from the readings."""

import math
from dataclasses import dataclass

from ...core.findings import Cause
from ...core.records import Record, episode_record

_LULL_S = 3  # Movement may pause this long and still be one event.
_SHORTEST_ABSENCE_S = 10
_LONGEST_MISS_S = 60  # Who seems to go and come this soon, and without moving, was only faint.


@dataclass
class _Absence:
    start: float  # The last sign of the person.
    end: float  # The last second in which they were surely not there.


class StateEvents:
    """The seconds that it takes to be sure of an empty room belong to the absence."""

    def __init__(self) -> None:
        self._moves: dict[int | None, tuple[int, int]] = {}
        self._moved_s = -math.inf
        self._absences: dict[int | None, _Absence] = {None: _Absence(0, 0)}  # None: not yet seen.

    def update(self, t: int, found: list[Record]) -> list[Record]:
        """Takes all records of one second."""
        records, readings = [], [record for record in found if record["type"] == "reading"]
        here = {x["subject"] for x in readings if self._shows_someone(x, len(readings) == 1)}
        for reading in readings:
            subject, state = reading["subject"], reading["state"]
            if Cause.NO_RHYTHM.code in reading["reason_codes"]:
                continue  # It may be a curtain.
            if state == "moving":
                self._moves[subject] = self._moves.get(subject, (t - 1, t))[0], t
                self._moved_s = t
            if subject in here:
                records += self._returned(subject, here)
                records += self._restart(subject, t - _unsure_s(reading))
            elif subject is None and state == "fault":
                records += [x for who in list(self._absences) for x in self._restart(who, t)]
        if any(x["state"] == "absent" or _is_vacant(x) for x in readings) or (
            here & self._absences.keys()
        ):
            for who in self._absences.keys() - here:
                self._absences[who].end = t
        return records + self._ended_moves(t - _LULL_S)

    def finish(self) -> list[Record]:
        gone = [x for who in list(self._absences) for x in self._restart(who, 0, is_last=True)]
        return self._ended_moves(math.inf) + gone

    def _shows_someone(self, reading: Record, is_alone: bool) -> bool:
        """One person's movement also shows in the places beside theirs."""
        is_known = is_alone or reading["subject"] in self._absences or reading["state"] == "still"
        return reading["subject"] is not None and is_known and not _is_vacant(reading)

    def _returned(self, subject: int, here: set[int]) -> list[Record]:
        """A new number may be someone who has come back, so it ends the latest absence."""
        gone = [who for who in self._absences if who not in here]
        if subject in self._absences or not gone:
            return []
        records = self._restart(who := max(gone, key=lambda who: self._absences[who].start), 0)
        del self._absences[who]
        return records

    def _restart(self, subject: int | None, t: float, is_last: bool = False) -> list[Record]:
        last = self._absences.get(subject, _Absence(t, t))
        self._absences[subject] = _Absence(t := max(t, last.end), t)
        is_likely = is_last or self._moved_s >= last.start - _LULL_S
        if last.end - last.start < (_SHORTEST_ABSENCE_S if is_likely else _LONGEST_MISS_S):
            return []
        return [episode_record("absence", subject, last.start, last.end)]

    def _ended_moves(self, before_s: float) -> list[Record]:
        ended = [who for who, (_, end) in self._moves.items() if end < before_s]
        return [episode_record("movement", who, *self._moves.pop(who)) for who in ended]


def _is_vacant(reading: Record) -> bool:
    return Cause.VACANT.code in reading["reason_codes"]


def _unsure_s(reading: Record) -> float:
    """Without a heartbeat, a held breath may turn out to have been an empty room."""
    if reading["state"] != "breath_hold" or reading["heart_rate_bpm"]:
        return 0.0
    return reading["reason_values"][reading["reason_codes"].index(Cause.BREATH_HELD.code)]

"""Gives each person in a room a number, and each second its records."""

from collections.abc import Callable
from itertools import count, product

from ..core.findings import Cause, Finding
from ..core.records import Record
from ..people.trace import Trace
from ..people.track import Track
from .company import Company, Two
from .decision import Verdict, verdict_on
from .events import keep_step
from .heart import HeartMethod
from .subject import Subject

_SETTLE_S = 6
_PERSON = "still", "breath_hold"
_FAINT = 10**-1.5
_RETURN_S = 60  # Who is found again this soon, and near, keeps their number.

Seat = tuple[Track, int]  # Two people may share a track.


class Roster:
    """Every track goes through the physiology stages, which decide whether it is a person."""

    def __init__(self, make_heart_method: Callable[[], HeartMethod], two: Two) -> None:
        self._settings = make_heart_method, two
        self._companies: dict[Track, Company] = {}
        self._numbers: dict[Seat, int] = {}
        self._gone: dict[int, tuple[int, Track]] = {}  # When and where each number was last seen.
        self._new_numbers = count()

    def records(
        self, t: int, traces: dict[Track, Trace], fault: Finding | None, is_ready: bool
    ) -> list[Record]:
        """fault is the receiver's. Until is_ready, a room is not known to be empty."""
        self._companies = {
            track: self._companies.get(track) or Company(*self._settings) for track in traces
        }
        doubts = {track: track.doubt or self._copied(track) for track in traces}
        found = {
            (track, i): own
            for track, trace in traces.items()
            for i, own in enumerate(self._companies[track].update(trace, doubts[track]))
        }
        self._number({seat: own[-1]["state"] for seat, own in found.items()}, t)

        records = []
        for seat, number in sorted(self._numbers.items(), key=lambda pair: pair[1]):
            found[seat][-1] |= seat[0].place
            records += [record | {"subject": number} for record in found[seat]]
        verdicts = [s.verdict for company in self._companies.values() for s in company.subjects]
        return records or [_nobody(t, verdicts, fault, is_ready)]

    @property
    def subjects(self) -> dict[int, Subject]:
        """By their numbers, as of the last records."""
        seats = sorted(self._numbers, key=self._numbers.__getitem__)
        return {self._numbers[seat]: self._companies[seat[0]].subjects[seat[1]] for seat in seats}

    def _copied(self, track: Track) -> Finding | None:
        """No two hearts keep step, so the fainter of two that do is what is left of the other."""
        for other in self._companies.keys() - {track}:
            pairs = product(self._companies[track].subjects, self._companies[other].subjects)
            for own, theirs in ((a.heart, b.heart) for a, b in pairs):
                if own.snr < theirs.snr and keep_step(own.events_s, theirs.events_s):
                    return Finding(Cause.COPIED_HEART)
        return None

    def _is_own(self, seat: Seat) -> bool:
        """What is heard of a person beside it can make a machine or drift seem alive."""
        track, i = seat
        if track.is_echo or self._copied(track):
            return False
        if not track.leaks or len(self._companies) == 1:
            return True
        subject = self._companies[track].subjects[i]
        is_faint = track.power < _FAINT * max(other.power for other in self._companies)
        return subject.heart.rate_bpm is not None or (not is_faint and subject.plainly_breathes())

    def _number(self, states: dict[Seat, str], t: int) -> None:
        for seat in [seat for seat in self._numbers if states.get(seat, "absent") == "absent"]:
            self._gone[self._numbers.pop(seat)] = t, seat[0]
        self._gone = {n: last for n, last in self._gone.items() if t - last[0] < _RETURN_S}
        for seat, state in states.items():
            track, i = seat
            if seat not in self._numbers and state in _PERSON and self._is_own(seat):
                distances = {n: track.distance(old) for n, (_, old) in self._gone.items()}
                near = [n for n in distances if distances[n] < 1]
                number = min(near, key=distances.__getitem__) if near else next(self._new_numbers)
                self._gone.pop(number, None)
                self._numbers[seat] = number
            if not i:
                track.is_held, track.is_holding = seat in self._numbers, state == "breath_hold"


def _nobody(t: int, verdicts: list[Verdict], fault: Finding | None, is_ready: bool) -> Record:
    """The one reading for a room in which no person is confirmed."""
    # A fault of one track, such as a jump, is not the room's.
    found = [v.findings[0] for v in verdicts if v.state in ("moving", "starting", "absent")]
    is_early = verdicts or t <= _SETTLE_S or not is_ready
    findings = (
        [fault] if fault else found or [Finding(Cause.TOO_SHORT if is_early else Cause.QUIET)]
    )
    return verdict_on(t, *{f.cause: f for f in findings}.values()).record() | {"subject": None}

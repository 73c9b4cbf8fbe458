"""Gives each person in a room a number, and each second its records."""

from collections.abc import Callable, Iterator
from itertools import count, product

from ..core.findings import Cause, Finding
from ..core.records import FIRST_SUBJECT, Record, State
from ..targets.epochs import Epoch
from ..targets.locator import Targets
from ..targets.trace import Trace
from ..targets.track import Track
from .checks.aliasing import aliased_breaths
from .checks.crowding import Crowding
from .decision import Verdict, verdict_on
from .echo import SHORTEST_S
from .ghosts import LIMITS, Source, credit_after, same_heart
from .heart.base import HeartMethod
from .heart.subspace import Loopback
from .identity import Identity
from .iq_diagnostics import aim_record
from .sleep.breathing_events import BreathingEvents
from .two_target_detector import TwoTargetDetector
from .vitals_estimator import VitalsEstimator
from .waveforms import Movement, Waveforms, movement_of

_PERSON = "still", "breath_hold"
_RETURN_S = 60  # Who is found again this soon may keep their number.
_LEFT_S = 12  # A vacant place still hears the others faintly, and so may never seem empty.

Slot = tuple[Track, int]  # Two people may share a track.
Place = tuple[VitalsEstimator, int | None, Record]  # With its number, if any, and where it is.


class OneSubject:
    """The one person of a single channel. A second channel is the loopback's."""

    def __init__(
        self, make_heart_method: Callable[[], HeartMethod], loopback: Loopback | None
    ) -> None:
        self._subject, self._loopback = VitalsEstimator(make_heart_method), loopback
        self._waveforms, self._events = Waveforms(), BreathingEvents()

    def update(self, epoch: Epoch, view: Trace, adds_waveforms: bool) -> list[Record]:
        if self._loopback:
            self._loopback.follow(epoch.samples[:, 1:].ravel(), view.end_s)
        records = self._subject.update(view)
        records[:0] = self._events.update({FIRST_SUBJECT: self._subject})
        if not adds_waveforms:
            return records
        return self._waveforms.records(_movements({FIRST_SUBJECT: self._subject})) + records

    def aim(self, t: int, view: Trace, headroom_db: float | None) -> list[Record]:
        return [aim_record(t, [view], headroom_db)]

    def places(self) -> Iterator[Place]:
        yield self._subject, FIRST_SUBJECT, {}

    def finish(self) -> list[Record]:
        return self._events.finish()


class SubjectRegistry:
    """Every track goes through the physiology stages, which decide whether it is a person."""

    def __init__(self, make_heart_method: Callable[[], HeartMethod], splits: bool) -> None:
        self._settings = make_heart_method, splits
        self._detectors: dict[Track, TwoTargetDetector] = {}
        self._numbers: dict[Slot, int] = {}
        self._credits: dict[Slot, int] = {}
        self._identities: dict[int, Identity] = {}  # Also of those who were lost lately.
        self._crowding = Crowding()
        self._new_numbers = count()
        self._waveforms, self._events = Waveforms(), BreathingEvents()

    def update(self, epoch: Epoch, view: Targets, adds_waveforms: bool) -> list[Record]:
        t, traces = epoch.t, view.traces
        self._detectors = {
            track: self._detectors.get(track) or TwoTargetDetector(*self._settings)
            for track in traces
        }
        beams = (detector.whole for track, detector in self._detectors.items() if not track.doubt)
        crowded = self._crowding.check([beam.calm[0] for beam in beams if beam.calm], view.is_full)
        doubts = {track: self._doubt(track) or crowded or self._aliased(track) for track in traces}
        found = {
            (track, i): own
            for track, trace in traces.items()
            for i, own in enumerate(self._detectors[track].update(trace, doubts[track]))
        }
        self._number(t)

        records, subjects = [], {}
        for (track, i), number in sorted(self._numbers.items(), key=lambda pair: pair[1]):
            found[track, i][-1] |= track.place
            records += [record | {"subject": number} for record in found[track, i]]
            subjects[number] = self._detectors[track].subjects[i]
        verdicts = [s.verdict for detector in self._detectors.values() for s in detector.subjects]
        waveforms = self._waveforms.records(_movements(subjects)) if adds_waveforms else []
        records = records or [_nobody(t, verdicts, view.fault, view.is_ready)]
        return waveforms + self._events.update(subjects) + records

    def aim(self, t: int, view: Targets, headroom_db: float | None) -> list[Record]:
        return [aim_record(t, view.traces.values(), headroom_db, view.profile)]

    def places(self) -> Iterator[Place]:
        """Whatever was measured in the last second."""
        for track, detector in self._detectors.items():
            for i, subject in enumerate(detector.subjects):
                yield subject, self._numbers.get((track, i)), track.place

    def finish(self) -> list[Record]:
        return self._events.finish()

    def _doubt(self, track: Track) -> Finding | None:
        """Why what is measured here may be nobody's, or someone else's."""
        vacant = Finding(Cause.VACANT) if track.occupancy.vacant_s else None
        return vacant or track.doubt or self._copied(track)

    def _aliased(self, track: Track) -> Finding | None:
        breath = self._detectors[track].whole.measurement.breath
        return aliased_breaths(track.samp_rate, breath.rate_bpm)

    def _copied(self, track: Track) -> Finding | None:
        """No two hearts keep step, so the fainter of two that do is what is left of the other."""
        for other in self._detectors.keys() - {track}:
            pairs = product(self._detectors[track].subjects, self._detectors[other].subjects)
            for own, theirs in ((a.measurement.heart, b.measurement.heart) for a, b in pairs):
                is_fainter = (own.snr, track.power) < (theirs.snr, other.power)
                if is_fainter and same_heart(own, theirs):
                    return Finding(Cause.COPIED_HEART)
        return None

    def _has_heart(self, track: Track, subject: VitalsEstimator) -> bool:
        return subject.measurement.heart.is_given and not self._copied(track)

    def _own_slots(self) -> dict[Slot, State]:
        """Those where something lives that is no other's echo, and their states."""
        sources = {
            (track, i): Source(track, subject)
            for track, detector in self._detectors.items()
            for i, subject in enumerate(detector.subjects)
            if subject.verdict.state != "absent"
            and (track.occupancy.vacant_s < _LEFT_S or self._has_heart(track, subject))
        }

        def rank_of(slot: Slot) -> tuple[bool, float]:
            """A beam on a machine hears its neighbours, so a heart of its own comes before power.

            Parts of one trunk take turns at being the strongest, so a number is worth 3 dB.
            """
            track, subject = sources[slot]
            is_suspect = track.leaks and not self._has_heart(track, subject)
            return is_suspect, -track.power * (1 + (slot in self._numbers))

        slots = sorted(sources, key=rank_of)
        credits, self._credits, own = self._credits, {}, {}
        for rank, slot in enumerate(slots):
            ahead = [sources[other] for other in slots[:rank] if other[0] is not slot[0]]
            self._credits[slot] = credit_after(credits.get(slot, 0), sources[slot], ahead)
            if not ahead or self._credits[slot] >= (
                1 if slot in self._numbers else LIMITS.to_appear
            ):
                own[slot] = sources[slot].subject.verdict.state
        return own

    def _number(self, t: int) -> None:
        states = self._own_slots()
        self._numbers = {slot: n for slot, n in self._numbers.items() if slot in states}
        self._identities = {n: x for n, x in self._identities.items() if t - x.seen_s < _RETURN_S}
        for track, detector in self._detectors.items():
            for slot in product([track], range(len(detector.subjects))):
                is_clear = states.get(slot) in _PERSON and not self._doubt(track)
                if is_clear and slot not in self._numbers:
                    self._numbers[slot] = self._free_number(track, t)
                if slot in self._numbers:
                    self._verify(slot, detector.subjects[slot[1]].verdict)
            track.is_held = (track, 0) in self._numbers
            track.is_holding = detector.subjects[0].verdict.state == "breath_hold"

    def _free_number(self, track: Track, t: int) -> int:
        lost = self._identities.keys() - self._numbers.values()
        distances = {n: self._identities[n].distance(track) for n in sorted(lost)}
        near = [n for n in distances if distances[n] < 1]
        return min(near, key=distances.__getitem__) if near else self._new_number(track, t)

    def _new_number(self, track: Track, t: int) -> int:
        self._identities[number := next(self._new_numbers)] = Identity(track, t)
        return number

    def _verify(self, slot: Slot, verdict: Verdict) -> None:
        others = [x for n, x in self._identities.items() if n != self._numbers[slot]]
        while not self._identities[self._numbers[slot]].continues(slot[0], verdict, others):
            del self._identities[self._numbers[slot]]
            self._numbers[slot] = self._new_number(slot[0], verdict.t)


def _movements(subjects: dict[int, VitalsEstimator]) -> dict[int, Movement]:
    return {n: movement_of(*subject.calm) for n, subject in subjects.items() if subject.calm}


def _nobody(t: int, verdicts: list[Verdict], fault: Finding | None, is_ready: bool) -> Record:
    """The one reading for a room in which no person is confirmed."""
    # A fault of one track, such as a jump, is not the room's.
    found = [v.findings[0] for v in verdicts if v.state in ("moving", "starting", "absent")]
    is_early = verdicts or t <= SHORTEST_S or not is_ready
    findings = (
        [fault] if fault else found or [Finding(Cause.TOO_SHORT if is_early else Cause.QUIET)]
    )
    return verdict_on(t, *{f.cause: f for f in findings}.values()).record() | {"subject": None}

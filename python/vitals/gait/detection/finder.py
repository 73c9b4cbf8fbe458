"""Finds the people in a stream of frames, and cuts out their walks."""

from collections import deque
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...core.arrays import Complex, Real
from ..doppler import TINY, profiles_of
from ..radar import Radar
from ..walk import Stand, Walk
from .multipath import are_two, crowding, is_ghost_of, parted
from .stands import LONGEST_S, StandFinder, Stay
from .torso import MARGIN_S, Course, course_of
from .torso_detector import Detection, TorsoDetector
from .tracker import TorsoTrack, TorsoTracker

_KEPT = 64
_FORGET_S = 120.0
_MEET_S = 4.0
_NEAR_M = 0.5
_UNSEEN_M_S, _UNSEEN_S = 0.5, 1.5  # How someone may move on between two records.

_BRIDGE_S = 0.2
_KEPT_S = LONGEST_S + 10
LEAST_RATE_HZ = 10  # For walks: about five frames a step.


@dataclass(frozen=True)
class Spell:
    start: float
    end: float
    ranges_m: tuple[float, float] | None  # At those times.
    slack_s: float  # How far out the times may be.


class Subjects:
    """Gives a walk or a stand the number of whoever was last at the place where it begins.

    CW cannot tell people apart, so there a number is reused as soon as it is free.
    """

    def __init__(self) -> None:
        self._past: deque[tuple[int, Spell]] = deque(maxlen=_KEPT)
        self._count = 0

    def number(self, spell: Spell) -> int:
        nearest: dict[int, tuple[float, Spell]] = {}
        busy = set()
        for subject, other in self._past:
            gap_s = max(spell.start - other.end, other.start - spell.end)
            if gap_s < -spell.slack_s - other.slack_s:
                busy.add(subject)
            if subject not in nearest or gap_s < nearest[subject][0]:
                nearest[subject] = gap_s, other
        costs = {k: _cost(spell, *nearest[k]) for k in nearest if k not in busy}
        subject = min(costs, key=costs.__getitem__, default=self._count)
        if costs.get(subject, 1) >= 1:
            subject, self._count = self._count, self._count + 1
        self._past.append((subject, spell))
        return subject

    def fitted(self, subject: int, spell: Spell) -> tuple[float, float]:
        """Its start and end, moved to meet that person's better timed spells."""
        others = [b for k, b in self._past if k == subject and b.slack_s < spell.slack_s]
        middle = (spell.start + spell.end) / 2
        ends = [b.end for b in others if spell.start - _MEET_S < b.end < middle]
        starts = [b.start for b in others if middle < b.start < spell.end + _MEET_S]
        return max(ends, default=spell.start), min(starts, default=spell.end)


def _cost(spell: Spell, gap_s: float, other: Spell) -> float:
    if spell.ranges_m is None or other.ranges_m is None:
        return abs(gap_s) / (1 + abs(gap_s))
    is_later = bool(spell.start + spell.end > other.start + other.end)
    apart_m = abs(spell.ranges_m[not is_later] - other.ranges_m[is_later])
    return max(apart_m / (_NEAR_M + _UNSEEN_M_S * min(abs(gap_s), _UNSEEN_S)), gap_s / _FORGET_S)


class WalkFinder:
    """The output is the same however the input is split."""

    def __init__(self, radar: Radar) -> None:
        self._radar = radar
        self._subjects = Subjects()
        self._stretch: _Stretch | None = None
        self._found: list[Walk | Stand] = []
        self._n = self._n_lost = 0

    def process(self, frames: Complex) -> list[Walk | Stand]:
        """Takes [n, channels, steps]."""
        is_whole = np.isfinite(frames).all(axis=(1, 2))
        edges = [0, *(np.flatnonzero(np.diff(is_whole)) + 1), len(frames)] if len(frames) else [0]
        for start, end in pairwise(edges):
            if is_whole[start]:
                self._take(frames[start:end])
            else:
                self._n_lost += end - start
                if self._n_lost > max(1, _BRIDGE_S * self._radar.frame_rate_hz):
                    self.interrupt()
            self._n += end - start
        found, self._found = self._found, []
        return found

    def interrupt(self) -> None:
        """Ends what is under way, for the next call to give. It adds no time."""
        if self._stretch:
            self._found += self._stretch.finish()
        self._stretch = None

    def finish(self) -> list[Walk | Stand]:
        self.interrupt()
        found, self._found = self._found, []
        return found

    def _take(self, frames: Complex) -> None:
        if self._stretch is None:
            self._stretch = _Stretch(self._radar, self._n, self._subjects)
        elif self._n_lost:
            self._found += self._stretch.process(np.full((self._n_lost, *frames.shape[1:]), np.nan))
        self._n_lost = 0
        self._found += self._stretch.process(frames)


class _Stretch:
    """Frames without a gap."""

    def __init__(self, radar: Radar, first: int, subjects: Subjects) -> None:
        self._radar, self._subjects = radar, subjects
        self._first = self._end = first
        self._detector = detector = TorsoDetector(radar)
        self._tracker = TorsoTracker(radar, detector.grid)
        tick_s = detector.tick / radar.frame_rate_hz
        self._stands = StandFinder(radar, detector.grid, tick_s) if radar.has_range else None
        self._rest = np.empty((0, radar.n_channels, len(radar.freqs_hz)), complex)
        self._ticks: deque[Complex] = deque(maxlen=round(_KEPT_S / tick_s) + 1)
        self._courses: deque[Course] = deque(maxlen=16)  # Of the last walks.

    def process(self, frames: Complex) -> list[Walk | Stand]:
        found: list[Walk | Stand] = []
        frames, size = np.concatenate([self._rest, frames]), self._detector.tick
        n = len(frames) - len(frames) % size
        self._rest = frames[n:].copy()
        for start in range(0, n, size):
            self._keep(tick := frames[start : start + size].copy())
            profiles = profiles_of(tick, self._detector.grid.weights)
            if self._radar.frame_rate_hz >= LEAST_RATE_HZ:
                found += self._follow(self._detector.update(profiles))
            if self._stands:
                found += map(self._stand, self._stands.update(profiles, self._end_s))
        return found

    def finish(self) -> list[Walk | Stand]:
        found: list[Walk | Stand] = [*self._follow(self._detector.finish())]
        self._keep(self._rest)
        ended, self._tracker.live = self._tracker.live, []
        found += self._walks(ended)
        if self._stands:
            found += map(self._stand, self._stands.finish(self._end_s))
        return found

    @property
    def _end_s(self) -> float:
        return self._end / self._radar.frame_rate_hz

    def _keep(self, frames: Complex) -> None:
        self._ticks.append(frames)
        self._end += len(frames)

    def _around(self, track: TorsoTrack) -> tuple[Real, Complex]:
        t = np.arange(self._end - sum(map(len, self._ticks)), self._end) / self._radar.frame_rate_hz
        inside = np.flatnonzero((t >= track.t[0] - MARGIN_S) & (t <= track.t[-1] + MARGIN_S))
        n_early, skip = divmod(inside[0], self._detector.tick)
        frames = np.concatenate(list(self._ticks)[n_early:])
        return t[inside], frames[skip : skip + len(inside)]

    def _follow(self, looks: list[tuple[int, list[Detection]]]) -> list[Walk]:
        walks = []
        for frame, detections in looks:
            t = (self._first + frame) / self._radar.frame_rate_hz
            ended, live = self._tracker.update(t, detections), self._tracker.live
            if self._stands:
                seen = [a for a in live if a.t[-1] == t and a.is_established]
                self._stands.note_walkers([a.range_m[-1] for a in seen])
            walks += self._walks(ended + [a.cut() for a in live if t - a.t[0] >= LONGEST_S])
        return walks

    def _course(self, track: TorsoTrack) -> Course | None:
        if not track.is_established:
            return None
        return course_of(track, *self._around(track), self._detector, self._radar)

    def _walks(self, ended: list[TorsoTrack]) -> list[Walk]:
        tracks = {course: track for track in ended if (course := self._course(track))}
        if not tracks:
            return []
        found = [*self._courses, *tracks, *filter(None, map(self._course, self._tracker.live))]
        people = [a for a in found if not any(is_ghost_of(a, b) for b in found if b is not a)]
        courses = sorted((c for c in tracks if c in people), key=lambda course: course.t[0])
        self._courses += courses
        walks = []
        for course in courses:
            others = [other for other in people if other is not course]
            t, parts = self._parts(tracks[course], course, others)
            walks += [self._walk(part, t, frames, others) for part, frames in parts]
        return walks

    def _parts(
        self, track: TorsoTrack, course: Course, others: list[Course]
    ) -> tuple[Real, list[tuple[Course, Complex]]]:
        """Times, and the course and frames of each person in a track."""
        radar, detector = self._radar, self._detector
        t, frames = self._around(track)
        alongside = [a for a in others if a.velocity_m_s.mean() * course.velocity_m_s.mean() > 0]
        has_own_track = any(crowding(course, a, detector.grid, radar).any() for a in alongside)
        if radar.n_channels > 1 and not has_own_track:
            parts = [
                (own, part)
                for part in parted(t, frames, course, detector.doppler, radar)
                if (own := course_of(track, t, part, detector, radar, is_shared=True))
            ]
            if len(parts) == 2 and are_two(parts[0][0], parts[1][0]):
                return t, sorted(parts, key=lambda part: part[0].t[0])
        return t, [(course, frames)]

    def _walk(self, course: Course, t: Real, frames: Complex, others: list[Course]) -> Walk:
        is_inside = (t >= course.t[0]) & (t <= course.t[-1])
        t, frames = t[is_inside], frames[is_inside]
        is_crowded = np.zeros(len(course.t), bool)
        for other in others:
            is_crowded |= crowding(course, other, self._detector.grid, self._radar)
        range_m = None if course.range_m is None else np.interp(t, course.t, course.range_m)
        ends_m = None if range_m is None else (range_m[0], range_m[-1])
        return Walk(
            self._subjects.number(Spell(t[0], t[-1], ends_m, 0.4)),
            t,
            frames,
            np.interp(t, course.t, course.velocity_m_s),
            range_m,
            np.interp(t, course.t, is_crowded) > 0,
            course.is_blend,
            np.interp(t, course.t, np.log(course.power + TINY)),
        )

    def _stand(self, stay: Stay) -> Stand:
        range_m = float(np.median(stay.ranges_m))
        spell = Spell(stay.start, stay.end, (range_m, range_m), 1.2)
        subject = self._subjects.number(spell)
        start, end = self._subjects.fitted(subject, spell)
        return Stand(subject, float(start), float(end), range_m)

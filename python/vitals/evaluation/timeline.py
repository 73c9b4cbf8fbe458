"""Beats, breaths and scored events on one instrument's clock."""

import math
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import NamedTuple

import numpy as np

from ..core.arrays import Mask, Real

Span = tuple[float, float]
Marker = tuple[float, str]
Source = tuple[str, str | None]  # The kind of reference, and its channel's name.

UNSENT_S = 2  # The last beats of a recording are never sent.
UNDATED = date(1985, 1, 1)  # Stands for any day, as in an anonymised EDF.
EVENT_KINDS = "apnoea", "hypopnoea", "movement", "absence"
RESPIRATORY = EVENT_KINDS[:2]


@dataclass(frozen=True)
class Events:
    times: Real
    span: Span  # When the instrument was recording.
    bad: tuple[Span, ...] = ()  # When it cannot be trusted. Sorted and disjoint.

    def covers(self, starts: Real, ends: Real) -> Mask:
        """Whether each window lies in the span, and clear of the bad stretches."""
        bad_starts, bad_ends = np.array([*self.bad, (np.inf, np.inf)]).T
        is_clear = bad_starts[np.searchsorted(bad_ends, starts)] > ends
        return is_clear & (starts >= self.span[0]) & (ends <= self.span[1])

    def moved(self, offset_s: float, drift: float) -> "Events":
        span, *bad = (_moved(span, offset_s, drift) for span in (self.span, *self.bad))
        return Events(offset_s + (1 + drift) * self.times, span, tuple(bad))

    @classmethod
    def unknown(cls, span: Span) -> "Events":
        return cls(np.empty(0), span, (span,))


@dataclass(frozen=True)
class Rates:
    """A sensor's own readings, each of which stands for the second around it. NaN is no rate."""

    t: Real
    values_bpm: Real

    def at(self, times: Real) -> Real:
        closest = nearest(self.t, times)
        values_bpm = self.values_bpm[np.searchsorted(self.t, closest)]
        return np.where(np.abs(closest - times) <= 0.51, values_bpm, np.nan)

    def missing(self) -> list[Span]:
        known = np.append(self.t[0] - 1, self.t[np.isfinite(self.values_bpm)])
        known = np.append(known, self.t[-1] + 1)
        return [(known[i] + 0.5, known[i + 1] - 0.5) for i in np.flatnonzero(np.diff(known) > 1.5)]

    def moved(self, offset_s: float, drift: float) -> "Rates":
        return Rates(offset_s + (1 + drift) * self.t, self.values_bpm)


class Episode(NamedTuple):
    start: float
    end: float
    kind: str  # One of EVENT_KINDS.


@dataclass(frozen=True)
class Scoring:
    """The apnoeas and other events that a person or a sensor has marked."""

    episodes: list[Episode]
    span: Span = -math.inf, math.inf  # What was scored. A table does not say.
    sought: tuple[str, ...] = ()  # Kinds that were looked for, even if they do not occur.
    is_by_clock: bool = False  # Time zero is a midnight, and not the start of a recording.

    @property
    def kinds(self) -> list[str]:
        """Whoever scores apnoeas scores hypopnoeas too."""
        found = {episode.kind for episode in self.episodes}
        found.update(RESPIRATORY if found & {*RESPIRATORY} else ())
        return [kind for kind in EVENT_KINDS if kind in found or kind in self.sought]

    def moved(self, offset_s: float, drift: float) -> "Scoring":
        episodes = [Episode(*_moved(e[:2], offset_s, drift), e.kind) for e in self.episodes]
        return replace(self, episodes=episodes, span=_moved(self.span, offset_s, drift))


@dataclass(frozen=True)
class Timeline:
    events: dict[str, Events]  # Under "heart" and "breath".
    start: datetime | None = None  # Of time zero. It is naive if the file gives no zone.
    markers: list[Marker] = field(default_factory=list)
    sources: dict[str, Source] = field(default_factory=dict)  # Of a reference's events.
    is_truth: bool = False  # The simulator's, which shares the radar's clock.
    rates: dict[str, Rates] = field(default_factory=dict)  # Of a reference that gives its own.
    scoring: Scoring | None = None
    person: int | None = None  # Which of a truth file's, if it has several.
    subject: int | None = None  # Whom a reference was paired with, if there was a choice.

    def moved(self, offset_s: float, drift: float) -> "Timeline":
        """Its events and rates, on another clock."""
        events = {kind: some.moved(offset_s, drift) for kind, some in self.events.items()}
        rates = {kind: some.moved(offset_s, drift) for kind, some in self.rates.items()}
        scoring = self.scoring and self.scoring.moved(offset_s, drift)
        return replace(self, events=events, rates=rates, scoring=scoring)

    @property
    def end_s(self) -> float:
        return max((some.span[1] for some in self.events.values()), default=math.inf)


def _moved(span: Span, offset_s: float, drift: float) -> Span:
    return offset_s + (1 + drift) * span[0], offset_s + (1 + drift) * span[1]


def merged(spans: list[Span]) -> tuple[Span, ...]:
    result: list[Span] = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1] + 1:
            result[-1] = result[-1][0], max(result[-1][1], float(end))
        else:
            result.append((float(start), float(end)))
    return tuple(result)


def nearest(times: Real, targets: Real) -> Real:
    """For each target, the closest of the sorted times."""
    return times[np.searchsorted((times[1:] + times[:-1]) / 2, targets)]

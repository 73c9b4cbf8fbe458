"""Follows each person's echo from one movement to the next, and has it scored."""

from collections import deque
from collections.abc import Mapping

import numpy as np

from ...core.arrays import Complex
from ...core.records import Record, episode_record
from ...targets.trace import TRACE_RATE, Trace
from ..checks.presence import LIMITS as PRESENCE
from ..checks.signal_quality import Levels
from ..decision import Verdict
from ..echo import SHORTEST_S
from ..vitals_estimator import VitalsEstimator
from .scoring import BEFORE_S, LONGEST_EVENT_S, SHORTEST_EVENT_S, Event, Stretch

_EVERY_S = 20
_LONGEST_PERIOD_S = 8.0


class BreathingEvents:
    """The apnoea and hypopnoea records of everyone who has a number."""

    def __init__(self) -> None:
        self._sleepers: dict[int, Sleeper] = {}

    def update(self, subjects: Mapping[int, VitalsEstimator]) -> list[Record]:
        """Call this each second."""
        gone = sorted(self._sleepers.keys() - subjects.keys())
        found = [(n, self._sleepers.pop(n).finish()) for n in gone]
        for n, subject in subjects.items():
            sleeper = self._sleepers[n] = self._sleepers.get(n) or Sleeper()
            found.append((n, sleeper.update(subject.trace, subject.verdict)))
        return [episode_record(kind, n, *span) for n, events in found for kind, *span in events]

    def finish(self) -> list[Record]:
        return self.update({})


class Sleeper:
    """Each movement may end in another posture, so the usual depth is then learnt again."""

    def __init__(self) -> None:
        self._trace: Trace | None = None  # The latest, while the person keeps still.
        self._echo, self._end_s = np.empty(0, np.complex64), 0.0
        self._from_s = 0.0  # What is earlier has been scored.
        self._events: deque[Event] = deque(maxlen=BEFORE_S // SHORTEST_EVENT_S)
        self._period_s, self._breathed_s = 0.0, -np.inf

    def update(self, trace: Trace, verdict: Verdict) -> list[Event]:
        """The events that have ended, some seconds after they did."""
        if rate_bpm := verdict.breath.rate_bpm:
            self._period_s, self._breathed_s = min(60 / rate_bpm, _LONGEST_PERIOD_S), trace.t
        if trace.disturbance or verdict.state not in ("still", "breath_hold"):
            return self.finish(has_moved=bool(trace.disturbance) and not trace.is_broken)
        is_first, self._trace = self._trace is None, trace
        if is_first:
            self._echo, self._end_s = trace.signal, trace.end_s
        return [] if trace.t % _EVERY_S else self._score(trace, is_over=False)

    def finish(self, has_moved: bool = False) -> list[Event]:
        """A pause that neither breath nor movement ends may be an empty bed, or a dead radio."""
        trace, self._trace = self._trace, None
        if trace is None:
            return []
        events, self._from_s = self._score(trace, is_over=True), trace.end_s
        if has_moved or Levels(trace, SHORTEST_S).db(0.3, 3) > PRESENCE.quiet_db:
            return events
        return [event for event in events if event.end < trace.end_s - 1]

    def _score(self, trace: Trace, is_over: bool) -> list[Event]:
        n_kept = round((trace.end_s - self._from_s + BEFORE_S) * TRACE_RATE)
        n_new = round((trace.end_s - self._end_s) * TRACE_RATE)
        self._echo, self._end_s = _joined(self._echo, trace.signal, n_new)[-n_kept:], trace.end_s
        is_short = len(self._echo) < SHORTEST_EVENT_S * TRACE_RATE
        if is_short or trace.t - self._breathed_s > LONGEST_EVENT_S + 2 * _EVERY_S:
            self._from_s = max(self._from_s, trace.end_s - LONGEST_EVENT_S)
            return []
        stretch = Stretch(self._echo, trace, self._period_s)
        events, self._from_s = stretch.events(self._from_s, self._events, is_over)
        self._events += events
        return events


def _joined(old: Complex, new: Complex, n_new: int) -> Complex:
    """A track's channel is combined afresh at times, which turns, scales and shifts it."""
    if (n := min(len(old), len(new) - n_new)) < TRACE_RATE:
        return new
    was, now = old[-n:], new[len(new) - n_new - n :][:n]
    if was[-1] != now[-1]:
        a, b = (x.astype(complex) - x.mean() for x in (was, now))
        gain = np.sqrt(b.var() / (a.var() + 1e-300)) * np.exp(1j * np.angle(np.vdot(a, b)))
        old = (now[0] + gain * (old - was[0])).astype(new.dtype)
    return np.concatenate([old[:-n], new[len(new) - n_new - n :]])

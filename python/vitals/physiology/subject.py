"""One person's state, rates, breaths and beats, from their traces."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..core.findings import Cause, Finding
from ..core.records import FIRST_SUBJECT, Record, event_record
from ..people.trace import Trace
from .breathing import BreathFinder, Breaths, wave_of
from .decision import NOTHING, Estimate, Measurement, Verdict, decide, verdict_on
from .events import BREATH_WINDOW_S, EventGate, rate_bpm
from .evidence import breath_likeness
from .heart import HeartMethod
from .heart_events import HeartEvents
from .presence import Presence
from .ripples import are_pulses, beat_size, keep, without_ripples

_SHORTEST_TRACE_S = 6
_LEAST_HEART_BANDWIDTH_HZ = 3.9
_UNEVEN_BREATHS = 0.5  # The intervals' spread over their mean.
_MISSED = 1.6
_ALIKE = 3.0
_HUMAN = 0.04  # The least that the intervals between breaths vary by.
_LIKE_A_HEART_BPM = 42


class Caution(NamedTuple):
    """What rates need where they may be someone else's. By default, none is given."""

    finding: Finding
    of_heart: Finding | None = None  # If only the heart rate falls short.
    likeness: float = np.inf  # Of the breaths, for any rate.
    confidence: float = np.inf  # For a heart rate.


class Subject:
    verdict: Verdict  # The last.
    _beat_size: float
    _breaths: Breaths | None
    _last_breath_s: float

    def __init__(self, make_heart_method: Callable[[], HeartMethod]) -> None:
        self._make_heart_method = make_heart_method
        self._breath_gate, self._heart_events = EventGate(1.0), HeartEvents()
        # As last found, even if they were withheld.
        self.heart = NOTHING
        self.breath_bpm: float | None = None
        self.calm: tuple[Trace, Breaths] | None = None  # If they kept still in the last second.
        self._start_afresh()

    def update(self, trace: Trace, caution: Caution | None = None) -> list[Record]:
        """The second's events, and then its reading."""
        self.heart, self.breath_bpm, self.calm = NOTHING, None, None
        if trace.disturbance:
            return self._no_rates(trace.t, trace.disturbance)
        if trace.duration_s < _SHORTEST_TRACE_S:
            return self._no_rates(
                trace.t, Finding(Cause.TOO_SHORT, trace.duration_s, _SHORTEST_TRACE_S)
            )
        presence = self._presence
        if presence.is_quiet(trace):
            return self._no_rates(trace.t, Finding(Cause.QUIET))

        breaths = self._breath_finder.update(*wave_of(trace), trace.t - self._last_breath_s > 5)
        if are_pulses(trace, breaths):
            breaths = keep(breaths, np.zeros(len(breaths.times), bool))
        if presence.is_machine(trace):
            heart = NOTHING
        elif trace.bandwidth_hz < _LEAST_HEART_BANDWIDTH_HZ:
            heart = Estimate(
                finding=Finding(Cause.SLOW_SAMPLES, trace.bandwidth_hz, _LEAST_HEART_BANDWIDTH_HZ)
            )
        else:
            heart = self._heart_method.update(trace, breaths)
        self._beat_size = beat_size(trace, heart.events_s) or self._beat_size
        breaths = without_ripples(breaths, self._beat_size)
        self._breaths = breaths
        doubt = presence.update(trace, breaths, heart)
        if doubt and doubt.cause is not Cause.BREATH_HELD:
            self._last_breath_s = np.inf
            self._heart_events.interrupt()
            self.verdict = verdict_on(trace.t, doubt)
            return [self.verdict.record()]

        self.calm = trace, breaths
        breath = NOTHING if doubt else self._breathing_rate(breaths, heart, trace)
        self.heart, self.breath_bpm = heart, breath.rate_bpm
        findings = [doubt] if doubt else []
        if caution and not doubt and self.likeness() < caution.likeness:
            findings.append(caution.finding)
        elif caution and heart.rate_bpm and (heart.confidence or 1) < caution.confidence:
            findings.append(caution.of_heart or caution.finding)
        self.verdict = verdict = decide(Measurement(trace.t, tuple(findings), breath, heart))
        fresh = self._breath_gate.fresh(verdict.breath.events_s, trace.t)
        records = [event_record("breath", t, FIRST_SUBJECT) for t in fresh]
        return [*records, *self._heart_events.records(verdict.heart, trace.t), verdict.record()]

    def likeness(self) -> float:
        """How much the last breaths resemble one another."""
        return breath_likeness(self._breaths) if self._breaths else 0.0

    def plainly_breathes(self) -> bool:
        """Whether the breaths are alike, but less even than a machine's strokes."""
        if self._breaths is None or self.breath_bpm is None or self.likeness() < _ALIKE:
            return False
        intervals = np.diff(self._breaths.times)
        return bool(intervals.std() > _HUMAN * intervals.mean())

    def _start_afresh(self) -> None:
        self._breaths = None
        self._presence = Presence()
        self._beat_size = 0.0
        self._breath_finder = BreathFinder()
        self._heart_method = self._make_heart_method()
        self._last_breath_s = np.inf

    def _no_rates(self, t: int, finding: Finding) -> list[Record]:
        self.verdict = verdict_on(t, finding)
        self._start_afresh()
        self._heart_events.interrupt()
        if self.verdict.state == "absent":
            self._heart_events.forget()
        return [self.verdict.record()]

    def _breathing_rate(self, breaths: Breaths, heart: Estimate, trace: Trace) -> Estimate:
        t = trace.t
        times = breaths.times[breaths.times > self._presence.hold_ended_s]
        if trace.is_wound and len(times) > 2:  # A fade can hide a breath, so count from the last.
            gaps = np.flatnonzero(np.diff(times) > _MISSED * np.median(np.diff(times)))
            times = times[gaps.max(initial=-1) + 1 :]
        if len(times) < 3 or (rate := rate_bpm(times, t, BREATH_WINDOW_S)) is None:
            return Estimate(finding=Finding(Cause.FEW_BREATHS, len(times), 3))
        if rate > _LIKE_A_HEART_BPM and (heart.rate_bpm is None or len(times) < 10):
            return Estimate(finding=Finding(Cause.FAST_BREATHS, rate, _LIKE_A_HEART_BPM))
        if t - times[-1] < 4 or self._last_breath_s == np.inf:
            self._breath_finder.remember(breaths)
        self._last_breath_s = times[-1]
        intervals = np.diff(times[times >= t - BREATH_WINDOW_S])
        if (spread := intervals.std() / intervals.mean()) > _UNEVEN_BREATHS:
            return Estimate(finding=Finding(Cause.UNEVEN_BREATHS, spread, _UNEVEN_BREATHS))
        return Estimate(rate, breaths.times)

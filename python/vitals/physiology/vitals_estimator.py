"""One person's state, rates, breaths and beats, from their traces."""

from collections.abc import Callable

from ..core.findings import Cause, Finding
from ..core.records import Record
from ..targets.trace import TRACE_RATE, Trace
from .breathing.breath_records import BreathShapes
from .breathing.peaks import Breaths, no_breaths
from .breathing.rate import BreathRate
from .checks.presence import Presence
from .checks.routine import Routine
from .checks.two_people import TwoPeople
from .decision import Estimate, Measurement, Verdict, decide
from .echo import LEAST_HEART_BANDWIDTH_HZ, SHORTEST_S, Echo
from .heart.base import HeartMethod
from .vitals_records import VitalsRecords


class VitalsEstimator:
    # These are of the last second.
    trace: Trace
    measurement: Measurement
    verdict: Verdict
    shapes: BreathShapes
    calm: tuple[Trace, Breaths] | None  # If a person kept still.

    def __init__(self, make_heart_method: Callable[[], HeartMethod]) -> None:
        self._make_heart_method, self._records = make_heart_method, VitalsRecords()
        self.verdict = decide(Measurement(0))
        self.measurement, self.calm = Measurement(0), None
        self._start_afresh()

    def update(self, trace: Trace, doubt: Finding | None = None) -> list[Record]:
        """The second's events, and then its reading. doubt is what others know against it."""
        self.trace, self.calm = trace, None
        measured = self._measure(echo := self._routine.echo_of(trace))
        self._routine.note(echo, measured)
        is_read = self.calm or measured.heart.is_given  # A heart is read just after a twitch too.
        findings = (*measured.findings, doubt) if doubt and is_read else measured.findings
        self.measurement = measured._replace(findings=findings)
        self.verdict = decide(self.measurement)
        self.shapes = BreathShapes.of(echo, self._breathing.found) if self.calm else BreathShapes()
        return self._records.of(self.verdict, self.shapes)

    def _measure(self, echo: Echo) -> Measurement:
        """A finding that withholds both rates spares the estimators."""
        trace, presence = echo.trace, self._presence
        if trace.disturbance or trace.duration_s < SHORTEST_S:
            return self._unsettled(echo)
        if quiet := presence.quiet(echo):
            self._start_afresh()
            return Measurement(trace.t, (quiet,))
        if machine := presence.machine(echo):
            return Measurement(trace.t, (machine,))
        breaths = self._breathing.breaths(echo)
        heart = self._heart(echo, breaths)
        breath = self._breathing.estimate(echo, breaths, heart)
        breaths = self._breathing.found
        if nobody := presence.nobody(echo, breaths, breath, heart):
            self._breathing.forget()
            return Measurement(trace.t, (nobody,))
        self.calm = trace, breaths
        if not breath.has(Cause.BREATH_HELD) and (two := self._two_people.check(echo)):
            return Measurement(trace.t, (two,), heart=heart)
        return Measurement(trace.t, (), breath, heart)

    def _unsettled(self, echo: Echo) -> Measurement:
        """Someone who only twitched is still known, and the network can follow their heart."""
        trace = echo.trace
        finding = trace.disturbance or Finding(Cause.TOO_SHORT, trace.duration_s, SHORTEST_S)
        was_twitch = len(trace.steady) > 2 * SHORTEST_S * TRACE_RATE and self._presence.is_known
        if not was_twitch:
            self._start_afresh()
        elif not trace.disturbance:
            heart = self._heart(echo, no_breaths(trace))
            if heart.is_given and not self._two_people.check(echo):
                return Measurement(trace.t, (Finding(Cause.FEW_BREATHS),), heart=heart)
        return Measurement(trace.t, (finding,))

    def _heart(self, echo: Echo, breaths: Breaths) -> Estimate:
        if (bandwidth_hz := echo.trace.bandwidth_hz) < LEAST_HEART_BANDWIDTH_HZ:
            slow = Finding(Cause.SLOW_SAMPLES, bandwidth_hz, LEAST_HEART_BANDWIDTH_HZ)
            return Estimate(finding=slow)
        return self._heart_method.update(echo, breaths)

    def _start_afresh(self) -> None:
        self._presence, self._breathing, self._routine = Presence(), BreathRate(), Routine()
        self._heart_method, self._two_people = self._make_heart_method(), TwoPeople()

"""The state, rates, breaths and beats of the one person in a camera's view."""

import numpy as np

from ..camera.glance import EVEN_RATE_HZ, FRAME_RATE, blank_glances
from ..camera.measures import Measures
from ..camera.pulse import PulsePicker
from ..camera.view import SkinView, has_face
from ..core.findings import Cause, Finding
from ..core.records import FIRST_SUBJECT, Record, event_record
from ..people.seconds import Second
from .decision import NOTHING, Estimate, Measurement, Verdict, decide
from .events import BREATH_WINDOW_S, EventGate, rate_bpm
from .heart_events import HeartEvents
from .methods import heart_method
from .pulse_breaths import PulseBreaths
from .pulse_heart import PulseHeart, at_trace_rate
from .waveforms import Movement, Waveforms

_SHORTEST_S, _UNDECIDED_S = 7, 20
_DOUBT_S = 20  # How long a trace is taken for a person's without a pulse.


class PulseSubject:
    def __init__(self, pulse: str, method: str, measures: Measures) -> None:
        self._pulse_method, self._method, self._measures = pulse, method, measures
        self._heart_events, self._breath_gate = HeartEvents(), EventGate(1.0)
        self._start_afresh()

    def aim(self, t: int, view: SkinView, headroom_db: float | None) -> list[Record]:
        return []

    def _start_afresh(self) -> None:
        self._picker = PulsePicker(self._pulse_method)
        self._heart = PulseHeart(heart_method(self._method)(), self._method == "beats")
        self._breaths, self._waveforms = PulseBreaths(), Waveforms()
        self._pulse_s = -np.inf

    def update(self, second: Second, view: SkinView, adds_waveforms: bool) -> list[Record]:
        t, (glances, end_s, trouble) = second.t, view
        self._view = view
        if trouble:
            self._start_afresh()
            if trouble.cause is Cause.NO_FACE:
                self._heart_events.forget()
            return self._no_rates(t, trouble)
        if (seen_s := len(glances) / EVEN_RATE_HZ) < _SHORTEST_S:
            return self._no_rates(t, Finding(Cause.TOO_SHORT, seen_s, _SHORTEST_S))
        if not (pulse := self._picker.pick(glances)):
            self._start_afresh()
            return self._no_rates(t, Finding(Cause.DEAD_COLOURS))

        heart = self._heart.update(pulse, t, end_s, float(glances[-1, FRAME_RATE]))
        breaths = self._breaths.update(glances, pulse.waveform, heart.events_s, t, end_s)
        if heart.finding:
            return self._no_rates(t, heart.finding, *self._without_pulse(t, seen_s))
        self._pulse_s = t
        breath = Estimate(rate_bpm(breaths, t, BREATH_WINDOW_S), breaths)
        findings = () if breath.rate_bpm else (Finding(Cause.NO_BREATH_IN_PULSE),)
        verdict, reading = self._decided(Measurement(t, findings, breath, heart))
        fresh = self._breath_gate.fresh(verdict.breath.events_s, t)
        records = [event_record("breath", at, FIRST_SUBJECT) for at in fresh]
        if adds_waveforms:
            blood = Movement(at_trace_rate(pulse.waveform), end_s, "relative")
            records += self._waveforms.records({FIRST_SUBJECT: blood})
        records += self._heart_events.records(verdict.heart if heart.confidence else NOTHING, t)
        return [*records, reading]

    def _without_pulse(self, t: int, seen_s: float) -> list[Finding]:
        """A face, or a recent pulse, shows that somebody is there."""
        if has_face(self._view.glances) or t - self._pulse_s <= _DOUBT_S:
            return []
        is_early = seen_s < _UNDECIDED_S
        return [
            Finding(Cause.TOO_SHORT, seen_s, _UNDECIDED_S) if is_early else Finding(Cause.NO_PULSE)
        ]

    def _no_rates(self, t: int, *findings: Finding) -> list[Record]:
        self._heart_events.interrupt()
        return [self._decided(Measurement(t, findings))[1]]

    def _decided(self, measurement: Measurement) -> tuple[Verdict, Record]:
        """The verdict, and its reading with the camera's further measures."""
        heart, findings = measurement.heart, list(measurement.findings)
        glances = self._view.glances if heart.rate_bpm else blank_glances(0)
        fields = self._measures(glances, self._view.end_s, heart.events_s)
        if words := fields.pop("reason", None):
            findings.append(Finding(Cause.NO_MEASURE, words=words))
        verdict = decide(measurement._replace(findings=tuple(findings)))
        return verdict, verdict.record() | fields

"""From even glances to records: the one stage behind the camera's block and its command."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..camera.glance import EVEN_RATE_HZ, FRAME_RATE, blank_glances
from ..camera.impostors import FLICKER, NODDING
from ..camera.pulse import PulsePicker
from ..camera.view import View, has_face
from ..core.arrays import Real
from ..core.errors import InputError
from ..core.records import FIRST_SUBJECT, Record, State, event_record, reading_record
from ..core.stage import Stage
from .events import BREATH_WINDOW_S, EventGate, rate_bpm
from .heart import Heart
from .heart_events import HeartEvents
from .methods import heart_method
from .pulse_breaths import PulseBreaths
from .pulse_heart import PulseHeart, at_trace_rate
from .waveforms import Movement, Waveforms

# More fields for each reading, from the recent glances [n, WIDTH], the time of the last of them,
# and the beats in them. There are no beats unless the reading has a heart rate.
Measure = Callable[[Real, float, Real], dict[str, Any]]

_SHORTEST_S, _UNDECIDED_S = 7, 20
_DOUBT_S = 20  # How long a trace is taken for a person's without a pulse.
_SPOILT: dict[str | None, State] = {FLICKER: "fault", NODDING: "moving"}


class CameraSigns(Stage):
    def __init__(
        self, pulse: str = "auto", method: str = "beats", measures: tuple[Measure, ...] = ()
    ) -> None:
        if method == "psns":
            raise InputError("the psns method is for a radar's phase noise; choose another")
        super().__init__(EVEN_RATE_HZ, {"sensor": "camera", "pulse": pulse, "method": method})
        self._pulse_method, self._method, self._measures = pulse, method, measures
        self._view = View()
        self._heart_events, self._breath_gate = HeartEvents(), EventGate(1.0)
        self._start_afresh()

    def interrupt(self, reason: str) -> None:
        self._view.interrupt(reason)

    def _analyse(self, samples: Real) -> list[Record]:
        return [record for t in self._view.seconds(samples) for record in self._records_of(t)]

    def _start_afresh(self) -> None:
        self._picker = PulsePicker(self._pulse_method)
        self._heart = PulseHeart(heart_method(self._method, None)(), self._method == "beats")
        self._breaths, self._waveforms = PulseBreaths(), Waveforms()
        self._pulse_s = -np.inf

    def _records_of(self, t: int) -> list[Record]:
        glances, end_s = self._view.glances, self._view.end_s
        if trouble := self._view.trouble:
            self._start_afresh()
            if trouble[0] == "absent":
                self._heart_events.forget()
            return self._no_rates(t, *trouble)
        if len(glances) < _SHORTEST_S * EVEN_RATE_HZ:
            return self._no_rates(t, "starting", "more signal is needed")
        if not (pulse := self._picker.pick(glances)):
            self._start_afresh()
            return self._no_rates(t, "fault", "every colour is dead or saturated")

        heart = self._heart.update(pulse, t, end_s, float(glances[-1, FRAME_RATE]))
        breaths = self._breaths.update(glances, pulse.waveform, heart.beats, t, end_s)
        if not heart.rate_bpm:
            return self._no_rates(t, *self._without_pulse(t, heart.reason))
        self._pulse_s = t
        records = [
            event_record("breath", at, FIRST_SUBJECT) for at in self._breath_gate.fresh(breaths, t)
        ]
        if self.adds_waveforms:
            blood = Movement(at_trace_rate(pulse.waveform), end_s, "relative")
            records += self._waveforms.records({FIRST_SUBJECT: blood})
        records += self._heart_events.records(heart if heart.confidence else Heart(), t)
        breath_bpm = rate_bpm(breaths, t, BREATH_WINDOW_S)
        reason = None if breath_bpm else "no breathing shows in the pulse"
        return [*records, self._reading(t, "still", breath_bpm, heart, reason)]

    def _without_pulse(self, t: int, reason: str | None) -> tuple[State, str | None]:
        if reason in _SPOILT:
            return _SPOILT[reason], reason
        if has_face(self._view.glances) or t - self._pulse_s <= _DOUBT_S:
            return "still", reason
        if len(self._view.glances) < _UNDECIDED_S * EVEN_RATE_HZ:
            return "starting", "more signal is needed"
        return "absent", "there is no pulse"

    def _no_rates(self, t: int, state: State, reason: str | None) -> list[Record]:
        self._heart_events.interrupt()
        return [self._reading(t, state, None, Heart(), reason)]

    def _reading(
        self, t: int, state: State, breath_bpm: float | None, heart: Heart, reason: str | None
    ) -> Record:
        subject = FIRST_SUBJECT if state in ("still", "moving") else None
        reading = reading_record(t, subject, state, breath_bpm, heart.rate_bpm, heart.confidence)
        glances = self._view.glances if heart.rate_bpm else blank_glances(0)
        reasons = [reason]
        for measure in self._measures:
            fields = measure(glances, self._view.end_s, heart.beats)
            reasons.append(fields.get("reason"))
            reading |= fields
        return reading | {"reason": "; ".join(filter(None, reasons)) or None}

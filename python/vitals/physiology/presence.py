"""Decides whether an undisturbed signal comes from a person, and whether they breathe."""

import numpy as np

from ..core.records import State
from ..people.trace import Trace
from .breathing import Breaths
from .evidence import Levels, breath_likeness
from .heart import Heart
from .machines import repeats_exactly

_QUIET_DB = 8.0
_RESTLESS_DB = 26.0
_LIKE_BREATHING = 1.9  # Hours of coloured noise reach 1.4.
_SURE_BEAT = 0.98
_UNDECIDED_S = 29
_DOUBT_S = 45  # How long a person is believed in without a fresh sign of one.
_HOLD_S = 10.0  # The clinical threshold for an apnoea.
_MACHINE_S = 8  # How many seconds the suspicion of a machine builds up over, and fades over.


class Presence:
    """Nobody is there until breaths resemble each other, or a heart beats."""

    def __init__(self) -> None:
        self.state: State = "starting"
        self.reason: str | None = None
        self.hold_ended_s = -np.inf
        self._last_sign_s: float | None = None
        self._suspicion = 0

    def is_quiet(self, trace: Trace) -> bool:
        """Whether there is only noise, and nobody is known to be holding still in it."""
        return self._last_sign_s is None and (
            Levels(trace, 6).db(0.3, 3) < _QUIET_DB and Levels(trace, 20).db(0.1, 2) < 2 * _QUIET_DB
        )

    def is_machine(self, trace: Trace) -> bool:
        """Call this each second. A heart alone, in a held breath, may be as even as a machine."""
        repeats = self.state != "breath_hold" and repeats_exactly(trace)
        self._suspicion = (
            min(_MACHINE_S, self._suspicion + 1) if repeats else max(0, self._suspicion - 1)
        )
        if self._suspicion == _MACHINE_S:
            self._last_sign_s = None
        return self._last_sign_s is None and self._suspicion > 0

    def update(self, trace: Trace, breaths: Breaths, heart: Heart) -> None:
        pause_s = trace.t - breaths.times[-1] if len(breaths.times) else trace.duration_s
        is_breathing = pause_s < max(_HOLD_S + 1, min(1.5 * breaths.period_s, 25))
        is_known = self._last_sign_s is not None
        has_beat = heart.rate_bpm is not None and (
            is_known or (heart.confidence or 0) >= _SURE_BEAT
        )
        has_breath = is_breathing and breath_likeness(breaths) > _LIKE_BREATHING
        if (has_beat or has_breath) and (is_known or not self._suspicion):
            self._last_sign_s = trace.t
        elif trace.t - (self._last_sign_s or 0) > _DOUBT_S:
            self._last_sign_s = None

        if self._last_sign_s is None:
            self.state, self.reason = self._without_person(trace)
        elif is_breathing:
            self.state, self.reason = "still", None
        else:
            self.state, self.reason = "breath_hold", "the breath is held"
            self.hold_ended_s = trace.t - 2

    def _without_person(self, trace: Trace) -> tuple[State, str]:
        if self._suspicion == _MACHINE_S or (self._suspicion and trace.duration_s >= _UNDECIDED_S):
            return "absent", "the movement repeats exactly, like a machine's"
        if trace.duration_s < _UNDECIDED_S:
            return "starting", "more signal is needed"
        if Levels(trace, 10).db(1, 5) > _RESTLESS_DB:
            return "moving", "the movement has no rhythm"
        return "absent", "nothing breathes or beats"

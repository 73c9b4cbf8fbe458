"""Decides whether an undisturbed signal comes from a person, and whether they breathe."""

import numpy as np

from ..core.records import State
from ..people.trace import Trace
from .breathing import Breaths
from .evidence import Levels, breath_likeness, repeats_exactly
from .heart import Heart

_QUIET_DB = 8.0
_RESTLESS_DB = 26.0
_LIKE_BREATHING = 3.0
_UNDECIDED_S = 19
_DOUBT_S = 45  # How long a person is believed in without a fresh sign of one.
_HOLD_S = 10.0  # The clinical threshold for an apnoea.
_MACHINE_S = 4


class Presence:
    """Nobody is there until breaths resemble each other, or a heart beats."""

    def __init__(self) -> None:
        self.state: State = "starting"
        self.reason: str | None = None
        self.hold_ended_s = -np.inf
        self._last_sign_s: float | None = None
        self._machine_s = 0

    def is_quiet(self, trace: Trace) -> bool:
        """Whether there is only noise, and nobody is known to be holding still in it."""
        return self._last_sign_s is None and (
            Levels(trace, 6).db(0.3, 3) < _QUIET_DB and Levels(trace, 20).db(0.1, 2) < 2 * _QUIET_DB
        )

    def update(self, trace: Trace, breaths: Breaths, heart: Heart) -> None:
        pause_s = trace.t - breaths.times[-1] if len(breaths.times) else trace.duration_s
        is_breathing = pause_s < max(_HOLD_S + 1, min(1.5 * breaths.period_s, 25))
        was_known = self._last_sign_s is not None
        if _is_living(heart, breaths, was_known):
            self._last_sign_s, self._machine_s = trace.t, 0
        elif repeats_exactly(trace) and pause_s < max(3, 1.5 * breaths.period_s):
            self._machine_s += 1
        else:
            self._machine_s = max(0, min(self._machine_s, _MACHINE_S) - 1)
            if not self._machine_s and is_breathing and breath_likeness(breaths) > _LIKE_BREATHING:
                self._last_sign_s = trace.t
        if self._machine_s >= _MACHINE_S or trace.t - (self._last_sign_s or 0) > _DOUBT_S:
            self._last_sign_s = None

        if self._last_sign_s is None:
            self.state, self.reason = self._without_person(trace)
        elif is_breathing:
            self.state, self.reason = "still", None
        else:
            self.state, self.reason = "breath_hold", "the breath is held"
            self.hold_ended_s = trace.t - 2

    def _without_person(self, trace: Trace) -> tuple[State, str]:
        if trace.duration_s < _UNDECIDED_S:
            return "starting", "more signal is needed"
        if self._machine_s:
            return "absent", "the movement repeats exactly, like a machine's"
        if Levels(trace, 10).db(1, 5) > _RESTLESS_DB:
            return "moving", "the movement has no rhythm"
        return "absent", "nothing breathes or beats"


def _is_living(heart: Heart, breaths: Breaths, was_known: bool) -> bool:
    """A pump beats too, but evenly, and it does not breathe as well."""
    if len(heart.beats) < 6:
        return False
    intervals = np.diff(heart.beats)
    varies = np.subtract(*np.percentile(intervals, [80, 20])) > 0.008
    return bool(was_known or varies or breaths.period_s > 1.7 * np.median(intervals) > 0 and breath_likeness(breaths) > 0)

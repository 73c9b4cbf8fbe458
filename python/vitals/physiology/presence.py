"""Decides whether an undisturbed signal comes from a person, and whether they breathe."""

import math

import numpy as np

from ..core.findings import Cause, Finding
from ..people.trace import Trace
from .breathing import Breaths
from .decision import Estimate
from .evidence import Levels, along_track_db, breath_likeness, rest_likeness
from .machines import repeats_exactly

_QUIET_DB = 8.0
_NOISE_FROM_HZ = 1.9  # A narrower signal has no band that holds noise alone.
_RESTLESS_DB = 26.0
_ENOUGH_SIGNS = 1.9
_BEAT_ODDS_TO_SIGN = (1.0, 2.0, 3.5, 5.5), (0.0, 1.0, 1.0, 3.0)
_ON_TRACK_DB = 8.0
_OFF_TRACK_DOUBT = 1.5
_UNDECIDED_S = 29
_DOUBT_S = 45  # How long a person is believed in without a fresh sign of one.
_HOLD_S = 10.0  # The clinical threshold for an apnoea.
_MACHINE_S = 8  # How many seconds the suspicion of a machine builds up over, and fades over.
_CREDIT_S = 15  # Someone who was seen to vary may be even for this much longer.
_TRUSTED_EVERY = 4  # With all of that credit, they are looked at only this often.


class Presence:
    """Nobody is there until breaths resemble each other, or a heart beats."""

    def __init__(self) -> None:
        self._is_holding = False
        self.hold_ended_s = -np.inf
        self._last_sign_s: float | None = None
        self._suspicion = 0

    def is_quiet(self, trace: Trace) -> bool:
        """Whether there is only noise, and nobody is known to be holding still in it."""
        if trace.bandwidth_hz < _NOISE_FROM_HZ:
            return False
        return self._last_sign_s is None and (
            Levels(trace, 6).db(0.3, 3) < _QUIET_DB and Levels(trace, 20).db(0.1, 2) < 2 * _QUIET_DB
        )

    def is_machine(self, trace: Trace) -> bool:
        """Call this each second. A heart alone, in a held breath, may be as even as a machine."""
        if self._last_sign_s and self._suspicion == -_CREDIT_S and trace.t % _TRUSTED_EVERY:
            return False
        repeats = not self._is_holding and repeats_exactly(trace)
        least = 0 if self._last_sign_s is None else -_CREDIT_S
        self._suspicion = min(max(self._suspicion + (1 if repeats else -1), least), _MACHINE_S)
        if self._suspicion == _MACHINE_S:
            self._last_sign_s = None
        return self._last_sign_s is None and self._suspicion > 0

    def update(self, trace: Trace, breaths: Breaths, heart: Estimate) -> Finding | None:
        pause_s = trace.t - breaths.times[-1] if len(breaths.times) else trace.duration_s
        longest_s = max(_HOLD_S + 1, min(1.5 * breaths.period_s, 25))
        is_breathing = pause_s < longest_s
        is_known = self._last_sign_s is not None
        is_confirmed = is_known and heart.rate_bpm is not None
        may_count = is_known or self._suspicion <= 0
        if is_confirmed or (may_count and _has_signs(trace, breaths, heart, is_breathing)):
            self._last_sign_s = trace.t
        elif trace.t - (self._last_sign_s or 0) > _DOUBT_S:
            self._last_sign_s = None

        self._is_holding = self._last_sign_s is not None and not is_breathing
        if self._is_holding:
            self.hold_ended_s = trace.t - 2
            return Finding(Cause.BREATH_HELD, pause_s, longest_s)
        return self._without_person(trace) if self._last_sign_s is None else None

    def _without_person(self, trace: Trace) -> Finding:
        if self._suspicion >= (_MACHINE_S if trace.duration_s < _UNDECIDED_S else 1):
            return Finding(Cause.MACHINE)
        if trace.duration_s < _UNDECIDED_S:
            return Finding(Cause.TOO_SHORT, trace.duration_s, _UNDECIDED_S)
        if (level_db := Levels(trace, 10).db(1, 5)) > _RESTLESS_DB:
            return Finding(Cause.NO_RHYTHM, level_db, _RESTLESS_DB)
        return Finding(Cause.NO_LIFE)


def _has_signs(trace: Trace, breaths: Breaths, heart: Estimate, is_breathing: bool) -> bool:
    signs = _beat_sign(heart) + (_breath_sign(trace, breaths) if is_breathing else 0.0)
    return signs > _ENOUGH_SIGNS


def _beat_sign(heart: Estimate) -> float:
    """Likely beats are half of what is needed. Alone they must be surer than clicks can seem."""
    confidence = min(heart.confidence or 0.5, 0.9999)
    return float(np.interp(math.log(confidence / (1 - confidence)), *_BEAT_ODDS_TO_SIGN))


def _breath_sign(trace: Trace, breaths: Breaths) -> float:
    """A chest moves to and fro along one track, and drift goes every way."""
    likeness = max(0.0, breath_likeness(breaths)) + 0.3 * max(0.0, rest_likeness(breaths))
    if likeness > 0 and along_track_db(trace, breaths.period_s) < _ON_TRACK_DB:
        likeness -= _OFF_TRACK_DOUBT
    return max(0.0, likeness)

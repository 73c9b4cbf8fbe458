"""Checks whether an undisturbed signal comes from a person."""

import math
from dataclasses import dataclass
from statistics import mean

from ...core.findings import Cause, Finding
from ..breathing.peaks import Breaths
from ..decision import Estimate
from ..echo import ONE_TRACK_DB, Echo
from ..heart.base import SURE
from .metronome import are_too_even
from .periodic_interference import repeats_exactly
from .shake import hand_tremor
from .signal_quality import Levels, breath_likeness


@dataclass(frozen=True)
class Limits:
    quiet_db: float = 8.0  # Over the noise, from 0.3 to 3 Hz; twice that for slower movement.
    noise_from_hz: float = 1.9  # A narrower signal has no band that holds noise alone.
    person: float = 3.0  # The two networks' mean log odds at which somebody is there.
    belief_s: int = 4  # Over how long those are averaged.
    alike: float = 1.9  # The likeness of breaths along one track.
    per_doubt: float = 1.5  # More of it, for each unit of log odds against a person.
    undecided_s: int = 29
    doubt_s: int = 45  # How long a person is believed in without a fresh sign of one.
    machine_s: int = 8  # Over how long the suspicion of a machine builds up, and fades.
    credit_s: int = 15  # Someone who was seen to vary may be even for this much longer.


LIMITS = Limits()

_TRUSTED_EVERY = 4  # With all of that credit, a machine is looked for only this often.


class Presence:
    """Nobody is there until the network sees a person, or breaths are alike, or a heart beats."""

    def __init__(self) -> None:
        self._last_sign_s: float | None = None
        self._log_odds, self._is_believed = 0.0, False
        self._is_holding = False
        self._suspicion = 0
        self._stroke_s = self._ticks_until_s = -math.inf

    @property
    def is_known(self) -> bool:
        return self._last_sign_s is not None or self._is_believed

    def quiet(self, echo: Echo) -> Finding | None:
        """If there is only noise, and nobody is known to be holding still in it."""
        trace = echo.trace
        if self.is_known or trace.bandwidth_hz < LIMITS.noise_from_hz:
            return None
        level_db = max(Levels(trace, 6).db(0.3, 3), Levels(trace, 20).db(0.1, 2) / 2)
        return (
            Finding(Cause.QUIET, level_db, LIMITS.quiet_db) if level_db < LIMITS.quiet_db else None
        )

    def machine(self, echo: Echo) -> Finding | None:
        """Call this each second. A heart alone, in a held breath, may be as even as a machine."""
        trace, is_trusted = echo.trace, self.is_known and self._suspicion == -LIMITS.credit_s
        if is_trusted and (echo.is_routine or trace.t % _TRUSTED_EVERY):
            return None
        repeats = not self._is_holding and repeats_exactly(trace) and not _looks_alive(echo)
        least = -LIMITS.credit_s if self.is_known else 0
        self._suspicion = min(
            max(self._suspicion + (1 if repeats else -1), least), LIMITS.machine_s
        )
        if self._suspicion == LIMITS.machine_s:
            self._forget()
        if self.is_known or self._suspicion <= 0:
            return None
        is_plain = self._suspicion == LIMITS.machine_s or _is_decided(echo)
        return Finding(Cause.MACHINE) if is_plain else _too_short(echo)

    def nobody(
        self, echo: Echo, breaths: Breaths, breath: Estimate, heart: Estimate
    ) -> Finding | None:
        """Any rate keeps a person known for a while. It takes more for one to appear."""
        trace = echo.trace
        tremor = None if echo.is_routine else hand_tremor(trace, breaths)
        if imitation := tremor or self._motor(echo, breaths, breath, heart):
            self._forget()
            return imitation
        goes_on = self.is_known and (heart.is_given or breath.is_given)
        if goes_on or _are_signs(echo, breaths, breath, heart):
            self._last_sign_s = trace.t
        else:
            log_odds = mean(opinion.person for opinion in echo.opinions)
            log_odds = min(log_odds, LIMITS.person) if echo.may_fold else log_odds
            self._log_odds += (log_odds - self._log_odds) / LIMITS.belief_s
            self._is_believed = self._log_odds > (0 if self.is_known else LIMITS.person)
        if trace.t - (self._last_sign_s or 0) > LIMITS.doubt_s:
            self._last_sign_s = None
        self._is_holding = self.is_known and breath.has(Cause.BREATH_HELD)
        if self.is_known:
            return None
        if not _is_decided(echo):
            return _too_short(echo)
        if self._log_odds > 0 or not echo.is_tangled:  # Noise and drift draw no clean arc.
            return Finding(Cause.NO_RHYTHM, self._log_odds, LIMITS.person)
        return Finding(Cause.NO_LIFE, self._log_odds, 0)

    def _motor(
        self, echo: Echo, breaths: Breaths, breath: Estimate, heart: Estimate
    ) -> Finding | None:
        """One rhythm alone that is too even. Noise hides that at times, so it is remembered.

        A heart can be even for a moment, so ticks are remembered longer the longer they last.
        """
        t = echo.trace.t
        if breath.is_given and not (heart.is_given or echo.is_routine) and _is_motor(echo, breaths):
            self._stroke_s = t
        if heart.has(Cause.TICKING) and not (breath.is_given or self.is_known):
            until_s = max(self._ticks_until_s, t) + LIMITS.machine_s
            self._ticks_until_s = min(until_s, t + LIMITS.doubt_s)
        # Noise can pass for beats for some seconds, so doubtful ones must outlast that memory.
        has_heart = heart.is_given and (heart.confidence or 1) >= SURE
        strokes = t - self._stroke_s < LIMITS.credit_s and not has_heart
        ticks = t < self._ticks_until_s and not (breath.is_given or self.is_known)
        is_plain = t + LIMITS.credit_s < self._ticks_until_s or _is_decided(echo)
        if strokes or (ticks and is_plain):
            return Finding(Cause.MACHINE)
        return _too_short(echo) if ticks else None

    def _forget(self) -> None:
        self._last_sign_s, self._log_odds, self._is_believed = None, 0.0, False


def _are_signs(echo: Echo, breaths: Breaths, breath: Estimate, heart: Estimate) -> bool:
    if any(x.is_given and (x.confidence or 0) > SURE for x in (heart, breath)):
        return True
    if not breath.is_given:
        return False
    has_beats = heart.is_given and len(heart.events_s) > 0  # A motor can give a line.
    is_fair = has_beats and (breath.confidence or breath_likeness(breaths) > 0)
    return bool(is_fair or _are_alike(echo, breaths))


def _looks_alive(echo: Echo) -> bool:
    """An AC-coupled person's variation also points every way."""
    return echo.is_radar and mean(opinion.person for opinion in echo.opinions) > LIMITS.person


def _is_motor(echo: Echo, breaths: Breaths) -> bool:
    return are_too_even(breaths) and not _looks_alive(echo)


def _are_alike(echo: Echo, breaths: Breaths) -> bool:
    """Where a heartbeat could show, it takes more the less the networks see a person."""
    if echo.residual_db >= ONE_TRACK_DB or (likeness := breath_likeness(breaths)) <= LIMITS.alike:
        return False
    is_wide = echo.is_radar and len(echo.opinions) > 1
    doubt = -mean(opinion.person for opinion in echo.opinions) if is_wide else 0.0
    return likeness > LIMITS.alike + LIMITS.per_doubt * doubt


def _is_decided(echo: Echo) -> bool:
    return echo.trace.duration_s >= LIMITS.undecided_s


def _too_short(echo: Echo) -> Finding:
    return Finding(Cause.TOO_SHORT, echo.trace.duration_s, LIMITS.undecided_s)

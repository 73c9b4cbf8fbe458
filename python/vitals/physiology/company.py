"""Finds out whether two people share a channel, and reads each of them if that can be done."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from ..core.findings import Cause, Finding
from ..core.records import Record
from ..people.splitting import Splitter, straying
from ..people.trace import Trace
from .events import keep_step
from .evidence import Levels
from .heart import HeartMethod
from .subject import Caution, Subject

_SHORTEST_S, _EVERY_S = 6, 3
# One body strays this far from its track, or this much less than the track bends.
_STRAY_DB, _BENT_DB = -27.0, 11.0
_CLEAR_DB = 10.0  # Over the noise.
_TANGLED_DB = -16.0  # Over this, the track is too blurred to be followed with trust.
_COMPARABLE_DB = -10.0  # Someone who is weaker than this does not change the other's rates.
_UNLIKE = 0.08  # Rates differ by this share, and by as much from being multiples.
_REGULAR, _SIGNS = 5.0, 8  # Where the whole breathes this evenly, two need this many signs.
_SIGN_S, _MEMORY_S = 7, 45  # How much longer two are believed in for each sign, and at most.
# From the beats of two hearts a third rhythm can be picked, but it fits less well.
_TANGLED = Caution(Finding(Cause.TANGLED), Finding(Cause.TANGLED_HEART), 2.0, 0.98)
_APART = Caution(Finding(Cause.MIXED_HEART), None, -np.inf, 0.98)
_SHARED = Caution(Finding(Cause.TWO_PEOPLE))
# One even breathing rate is right for either.
_TWO_HEARTS = Caution(Finding(Cause.TWO_PEOPLE), Finding(Cause.TWO_HEARTS), _REGULAR)

Two = Literal["ignore", "withhold", "split"]  # What is done about two people.


class Company:
    """Noise, and a chest that changes its shape, also stray from one track. So two are believed in
    only when each part has a rhythm of its own.
    """

    def __init__(self, make_heart_method: Callable[[], HeartMethod], two: Two) -> None:
        self._make_heart_method, self._two = make_heart_method, two
        self.subjects = [Subject(make_heart_method)]  # Those whose records were last given.
        self._forget()

    def update(self, trace: Trace, doubt: Finding | None = None) -> list[list[Record]]:
        """The second's records of one person or, if they may be split, of two.

        doubt is why no rate from here can be trusted.
        """
        if doubt or trace.duration_s < _SHORTEST_S:
            self._forget()
        elif self._two != "ignore" and trace.t >= self._next_look_s:
            self._look(trace)
        parts = self._read_parts(trace) if self._parts else []
        is_two = trace.t < self._two_until_s
        may_split = self._is_clean or self.subjects is self._parts
        if parts and is_two and may_split and trace.t < self._two_hearts_s + _MEMORY_S:
            self.subjects = self._parts
            return parts
        if len(self.subjects) > 1:
            self.subjects = [Subject(self._make_heart_method)]
        caution = _TANGLED if self._is_tangled else None
        if is_two:
            caution = _SHARED if trace.t < self._two_breaths_s + _SIGN_S else _TWO_HEARTS
        return [self.subjects[0].update(trace, Caution(doubt) if doubt else caution)]

    def _forget(self) -> None:
        self._splitter = Splitter()
        self._parts: list[Subject] = []
        self._next_look_s = self._n_signs = 0
        self._is_tangled = self._is_clean = False
        self._two_until_s = self._two_hearts_s = self._two_breaths_s = -np.inf

    def _look(self, trace: Trace) -> None:
        self._next_look_s = trace.t + _EVERY_S
        stray_db, width_db = straying(trace)
        is_stray = stray_db > max(_STRAY_DB, width_db - _BENT_DB)
        is_stray = is_stray and stray_db + Levels(trace, 20).db(0.1, 1) > _CLEAR_DB
        self._is_tangled = is_stray and stray_db > _TANGLED_DB
        # A little straying is harmless beside even breaths, and usual beside other beams.
        may_harm = is_stray and self._two != "split" and not self.subjects[0].likeness() > _REGULAR
        is_suspect = self._is_tangled or may_harm
        if not is_suspect or self._splitter.fit(trace) < _COMPARABLE_DB:
            self._parts = []
            self._two_until_s = min(self._two_until_s, trace.t + _SIGN_S)
            return
        self._parts = self._parts or [Subject(self._make_heart_method) for _ in range(2)]
        self._is_clean = self._two == "split" and self._splitter.is_clean(trace)

    def _read_parts(self, trace: Trace) -> list[list[Record]]:
        is_apart = self._is_clean and not keep_step(*(part.heart.events_s for part in self._parts))
        caution = _APART if is_apart else _SHARED
        pairs = zip(self._parts, self._splitter.parts(trace), strict=True)
        parts = [subject.update(part, caution) for subject, part in pairs]
        breaths = [part.breath_bpm for part in self._parts]
        has_two_hearts = _differ(*(part.heart.rate_bpm for part in self._parts))
        has_two_breaths = _differ(*breaths)
        self._two_breaths_s = trace.t if has_two_breaths else self._two_breaths_s
        is_sign = has_two_hearts or has_two_breaths
        if self._two_until_s < trace.t + _SIGN_S and self.subjects[0].likeness() > _REGULAR:
            # A part that holds only leftovers has chance rhythms, and the other's breaths.
            is_sign = is_sign and (None in breaths or has_two_breaths)
            self._n_signs = max(0, self._n_signs + (1 if is_sign else -1))
            is_sign = self._n_signs >= _SIGNS
        if is_sign:
            until_s = max(self._two_until_s, trace.t + 1) + _SIGN_S
            self._two_until_s = min(until_s, trace.t + _MEMORY_S)
            self._two_hearts_s = trace.t if has_two_hearts else self._two_hearts_s
        return parts


def _differ(first: float | None, second: float | None) -> bool:
    if first is None or second is None:
        return False
    ratio = max(first, second) / min(first, second)
    return abs(ratio / round(ratio) - 1) > _UNLIKE

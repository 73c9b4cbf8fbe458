"""Reads each of two people who share one beam of an array, where their tracks can be split."""

from collections.abc import Callable

import numpy as np

from ..core.findings import Cause, Finding
from ..core.records import Record
from ..targets.splitting import Splitter
from ..targets.trace import Trace
from .ghosts import same_heart
from .heart.base import IDLE_EVERY_S, SAME_RATE, HeartMethod
from .vitals_estimator import VitalsEstimator

_MEMORY_S = 45  # How long two are believed in since their hearts last differed.


class TwoTargetDetector:
    """Two are believed in only when each part has a heartbeat of its own."""

    _parts: list[VitalsEstimator]
    _two_until_s: float

    def __init__(self, make_heart_method: Callable[[], HeartMethod], splits: bool) -> None:
        self._make_heart_method, self._splits = make_heart_method, splits
        self.whole = VitalsEstimator(make_heart_method)
        self.subjects = [self.whole]  # Those whose records were last given.
        self._forget()

    def update(self, trace: Trace, doubt: Finding | None = None) -> list[list[Record]]:
        """The second's records of one person, or of two. doubt is why no rate can be trusted."""
        whole, self.subjects = self.whole.update(trace, doubt), [self.whole]
        is_shared = self.whole.verdict.has(Cause.TWO_PEOPLE)
        is_two = trace.t < self._two_until_s
        if doubt or not self._splits or not self.whole.calm or not (is_shared or is_two):
            self._forget()
            return [whole]
        if not self._parts or not trace.t % IDLE_EVERY_S:
            self._splitter.fit(trace)
            self._is_clean = self._splitter.is_clean(trace)
        self._parts = self._parts or [VitalsEstimator(self._make_heart_method) for _ in range(2)]
        hearts = (part.measurement.heart for part in self._parts)
        mixed = None if self._is_clean and not same_heart(*hearts) else Finding(Cause.TWO_PEOPLE)
        pairs = zip(self._parts, self._splitter.parts(trace), strict=True)
        parts = [subject.update(part, mixed) for subject, part in pairs]
        if _differ(*(part.verdict.heart.rate_bpm for part in self._parts)):
            self._two_until_s = trace.t + _MEMORY_S
        if trace.t >= self._two_until_s:
            return [whole]
        self.subjects = self._parts
        return parts

    def _forget(self) -> None:
        self._splitter, self._is_clean = Splitter(), False
        self._parts = []
        self._two_until_s = -np.inf


def _differ(first: float | None, second: float | None) -> bool:
    """Whether two rates are neither the same nor multiples."""
    if first is None or second is None:
        return False
    ratio = max(first, second) / min(first, second)
    return abs(ratio / round(ratio) - 1) > SAME_RATE

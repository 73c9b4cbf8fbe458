"""Checks a rate's confidence. Noise is lucky for moments, so appearing takes more than staying."""

from dataclasses import dataclass

import numpy as np

from ..core.findings import Cause, Finding
from .decision import Estimate
from .events import unevenness


@dataclass(frozen=True)
class Limits:
    cause: Cause
    to_appear: float
    to_stay: float
    stays_s: int = 3
    same: float = 0.12  # The most that a rate which stays may change, as a share.
    uneven: float = 0.3  # With this share of uneven intervals, one second says little of the next.


# The confidences are chosen by cross-validation on real recordings; see docs/accuracy.md.
HEART_LIMITS = Limits(Cause.WEAK_BEATS, 0.93, 0.7)
BREATH_LIMITS = Limits(Cause.UNCLEAR_BREATHS, 0.85, 0.55, uneven=1.0)


class ConfidenceGate:
    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._given_s, self._given_bpm = -np.inf, np.nan

    def check(self, t: int, estimate: Estimate) -> Finding | None:
        limits, rate, confidence = (
            self._limits,
            estimate.rate_bpm or 0.0,
            estimate.confidence or 0.0,
        )
        stays = (
            t - self._given_s <= limits.stays_s
            and abs(rate / self._given_bpm - 1) < limits.same
            and unevenness(estimate.events_s) <= limits.uneven
        )
        if confidence < (least := limits.to_stay if stays else limits.to_appear):
            return Finding(limits.cause, confidence, least)
        self._given_s, self._given_bpm = t, rate
        return None

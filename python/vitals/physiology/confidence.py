"""One confidence from two estimates, and the check that it is enough."""

from dataclasses import dataclass, replace

import numpy as np

from ..core.findings import Cause, Finding
from .decision import Estimate
from .events import unevenness
from .heart import SAME_RATE


@dataclass(frozen=True)
class Limits:
    """Noise is lucky for moments, so appearing takes more confidence than staying."""

    cause: Cause
    to_appear: float
    to_stay: float
    stays_s: int = 3
    uneven: float = 0.3  # With this share of uneven intervals, one second says little of the next.


# The confidences are chosen by cross-validation on real recordings; see docs/accuracy.md.
HEART_LIMITS = Limits(Cause.WEAK_BEATS, 0.93, 0.7)
BREATH_LIMITS = Limits(Cause.UNCLEAR_BREATHS, 0.9, 0.5, stays_s=10, uneven=1.0)


class ConfidenceGate:
    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._given_s, self._given_bpm = -np.inf, np.nan

    def check(self, t: int, estimate: Estimate) -> Finding | None:
        limits, rate, confidence = (
            self.limits,
            estimate.rate_bpm or 0.0,
            estimate.confidence or 0.0,
        )
        stays = (
            t - self._given_s <= limits.stays_s
            and abs(rate / self._given_bpm - 1) < SAME_RATE
            and unevenness(estimate.events_s) <= limits.uneven
        )
        if confidence < (least := limits.to_stay if stays else limits.to_appear):
            return Finding(limits.cause, confidence, least)
        self.keep(t, rate)
        return None

    def keep(self, t: int, rate_bpm: float) -> None:
        """This rate was given, and may stay."""
        self._given_s, self._given_bpm = t, rate_bpm


def joined(tracked: Estimate, heard: Estimate) -> Estimate:
    """Both have seen one signal, so their odds are added and not multiplied.

    The tracked events are the better timed. If the two disagree, each one's odds count against the other.
    """
    odds = [(x.confidence or 0) / (1.000001 - (x.confidence or 0)) for x in (tracked, heard)]
    if agree(tracked, heard):
        is_timed = (tracked.confidence or 0) > HEART_LIMITS.to_stay or odds[0] > odds[1]
        return replace(tracked if is_timed else heard, confidence=sum(odds) / (1 + sum(odds)))
    return replace(tracked if odds[0] > odds[1] else heard, confidence=max(odds) / (1 + sum(odds)))


def agree(first: Estimate, second: Estimate) -> bool:
    rates = first.rate_bpm or np.nan, second.rate_bpm or np.nan
    return abs(rates[0] / rates[1] - 1) < SAME_RATE

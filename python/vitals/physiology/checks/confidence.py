"""One confidence from two estimates, and the check that it is enough."""

from dataclasses import dataclass, replace

import numpy as np

from ...core.findings import Cause, Finding
from ..decision import NOTHING, Estimate
from ..events import unevenness
from ..heart.base import SAME_RATE, SURE


@dataclass(frozen=True)
class Limits:
    """Noise is lucky for moments, so a rate that is not SURE must last before it appears.

    tools/choose_limits.py cross-validates these on real recordings.
    """

    cause: Cause
    to_appear: float = 0.9
    lasts_s: int = 5
    on_an_arc: float = 0.93  # Enough to appear at once, in simulation, for the tracker.
    to_stay: float = 0.7
    stays_s: int = 10
    leap: float = 0.3  # A rate that changes by this share
    leap_s: int = 3  # within this time is another rhythm's.
    uneven: float = 0.3  # With this share of uneven intervals, one second says little of the next.


HEART_LIMITS = Limits(Cause.WEAK_BEATS)
BREATH_LIMITS = Limits(Cause.UNCLEAR_BREATHS, uneven=1.0)


class ConfidenceGate:
    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._given_s, self._given_bpm = -np.inf, np.nan
        self._last, self._last_s, self._lasted_s = NOTHING, 0, 0

    def check(self, t: int, estimate: Estimate, is_clean: bool = False) -> Finding | None:
        """is_clean is for the tracker's beats on a clean arc."""
        limits, confidence = self.limits, estimate.confidence or 0.0
        goes_on = t == self._last_s + 1 and agree(estimate, self._last)
        self._lasted_s = self._lasted_s * goes_on + 1 if confidence >= limits.to_appear else 0
        self._last, self._last_s = estimate, t
        stays = t - self._given_s <= limits.stays_s and agree(estimate, Estimate(self._given_bpm))
        change = abs((estimate.rate_bpm or np.nan) / self._given_bpm - 1)
        if t - self._given_s <= limits.leap_s and change > limits.leap:
            least = 1.0
        elif not stays:
            at_once = limits.on_an_arc if is_clean else SURE
            least = limits.to_appear if self._lasted_s >= limits.lasts_s else at_once
        else:
            is_even = unevenness(estimate.events_s) <= limits.uneven
            least = limits.to_stay if is_even else limits.on_an_arc
        if confidence < least:
            return Finding(limits.cause, confidence, least)
        self.keep(t, estimate.rate_bpm or np.nan)
        return None

    def keep(self, t: int, rate_bpm: float) -> None:
        """This rate was given, and may stay."""
        self._given_s, self._given_bpm = t, rate_bpm


def joined(tracked: Estimate, heard: Estimate) -> Estimate:
    """Both have seen one signal, so their odds are added and not multiplied.

    The tracked events are the better timed. If the two disagree, each counts against the other.
    """
    odds = [(x.confidence or 0) / (1.000001 - (x.confidence or 0)) for x in (tracked, heard)]
    if agree(tracked, heard):
        is_timed = (tracked.confidence or 0) > HEART_LIMITS.to_stay or odds[0] > odds[1]
        return replace(tracked if is_timed else heard, confidence=sum(odds) / (1 + sum(odds)))
    return replace(tracked if odds[0] > odds[1] else heard, confidence=max(odds) / (1 + sum(odds)))


def agree(first: Estimate, second: Estimate) -> bool:
    rates = first.rate_bpm or np.nan, second.rate_bpm or np.nan
    return abs(rates[0] / rates[1] - 1) < SAME_RATE

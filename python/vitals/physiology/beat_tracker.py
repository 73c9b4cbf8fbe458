"""Follows the heart beat by beat in the chest's movement, by the person's own beat shape."""

from ..core.arrays import Real
from ..people.trace import Trace
from .beat_confidence import confidence_of, features_of
from .beat_rivals import Rivals
from .breathing import Breaths
from .decision import NOTHING, Estimate
from .events import HEART_WINDOW_S, rate_bpm

_SILENCE_S = 4.0  # No rate outlives the last clear beat by longer.
_LEAD_S = 0.1  # Of the start of a beat's shape, before the R peak.


class BeatTracker:
    """On a clean arc it finds weaker beats than the network does, and times them better."""

    def __init__(self) -> None:
        self.rivals = Rivals()

    def update(self, trace: Trace, breaths: Breaths, r_peaks: Real) -> Estimate:
        """r_peaks are where another method has found beats, if it has."""
        rivals, t = self.rivals, trace.t
        rivals.update(trace.movement, trace.end_s, breaths.times, r_peaks - _LEAD_S)
        beats = rivals.best
        if not beats or beats.scores[beats.times > t - _SILENCE_S].sum() <= 0:
            return NOTHING
        marks = beats.times + beats.peak_s
        if not (rate := rate_bpm(marks, t, HEART_WINDOW_S)):
            return NOTHING
        return Estimate(rate, marks, confidence_of(features_of(beats, rivals.margin, t)), beats.snr)

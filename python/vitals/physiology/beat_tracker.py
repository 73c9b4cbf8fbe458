"""Follows the heart beat by beat in the chest's movement or in its sounds."""

from dataclasses import replace

from ..core.arrays import Real
from .beat_confidence import confidence_of, features_of
from .beat_rivals import Rivals
from .breathing import Breaths
from .confidence import joined
from .decision import NOTHING, Estimate
from .echo import Echo
from .events import HEART_WINDOW_S, rate_bpm
from .heart import SURE
from .heart_sounds import loudness

_SILENCE_S = 4.0  # No rate outlives the last clear beat by longer.
_TRUST_IN_SOUNDS = 0.5  # An envelope's noise is not Gaussian, which inflates its evidence.
_LEAD_S = 0.1  # Of the start of a beat's shape, before the R peak.


class BeatTracker:
    """On a clean arc it finds weaker beats than the network does, and times them better."""

    def __init__(self) -> None:
        self.movement, self._sounds = Rivals(), Rivals()
        self._hears = False  # Sounds are only followed into a tangle, and not sought in one.

    def update(self, echo: Echo, breaths: Breaths, r_peaks: Real) -> Estimate:
        """r_peaks are where another method has found beats, if it has."""
        trace, hint = echo.trace, r_peaks - _LEAD_S
        self.movement.update(trace.movement, trace.end_s, breaths.times, hint)
        moved = _estimate(self.movement, trace.t)
        is_needed = (moved.confidence or 0) < SURE and (self._hears or not echo.is_tangled)
        if not (is_needed and (sounds := loudness(trace))):
            self._sounds, self._hears = Rivals(), False
            return moved
        self._sounds.update(*sounds, breaths.times, hint)
        heard = _estimate(self._sounds, trace.t, _TRUST_IN_SOUNDS)
        self._hears = (heard.confidence or 0) >= SURE
        return joined(moved, heard)


def _estimate(rivals: Rivals, t: int, trust: float = 1.0) -> Estimate:
    beats = rivals.best
    if not beats or beats.scores[beats.times > t - _SILENCE_S].sum() <= 0:
        return NOTHING
    marks = beats.times + beats.peak_s
    if not (rate := rate_bpm(marks, t, HEART_WINDOW_S)):
        return NOTHING
    features = features_of(
        replace(beats, evidence=trust * beats.evidence), trust * rivals.margin, t
    )
    return Estimate(rate, marks, confidence_of(features), beats.snr)

"""Follows the heart beat by beat, in the chest's movement or in the heart's sounds."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.arrays import Real
from ..core.findings import Cause, Finding
from ..dsp.windows import median
from ..people.trace import Trace
from .beat_confidence import confidence_of, features_of
from .beat_model import Beats
from .beat_rivals import Rivals
from .breathing import Breaths
from .decision import Estimate
from .events import HEART_WINDOW_S, rate_bpm
from .heart import FASTEST_BPM, SLOWEST_BPM
from .heart_sounds import loudness

# A rate must be surer to appear than to stay: noise gets lucky for moments, not for long.
_TO_APPEAR, _TO_STAY = 0.93, 0.7
_STAYS_S = 3
_UNEVEN = 0.3
# Searching costs the most where there is nothing to find, so after a while it is done less often.
_EAGER_S, _TO_HOPE, _IDLE_EVERY = 60, 0.6, 5
_SILENCE_S = 4.0  # No rate outlives the last clear beat by longer.
_SAME_BEAT_S = 0.03
_SURE = 0.99
_TRUST_IN_SOUNDS = 0.5  # An envelope's noise is not Gaussian, which inflates its evidence.


class Offer(NamedTuple):
    confidence: float
    rate_bpm: float
    features: Real
    beats: Beats


class BeatTracker:
    def __init__(self) -> None:
        self._movement, self._sounds = Rivals(), Rivals()
        self._marks = np.empty(0)
        self._eager_until_s = 0
        self._given_s, self._given_bpm = -np.inf, np.nan
        self.offer: Offer | None = None  # The last one, whether it was taken or not.

    def update(self, trace: Trace, breaths: Breaths) -> Estimate:
        self.offer = None
        self._eager_until_s = self._eager_until_s or trace.t + _EAGER_S
        if trace.t > self._eager_until_s and trace.t % _IDLE_EVERY:
            return Estimate(finding=Finding(Cause.WEAK_BEATS))
        self._movement.update(trace.movement, trace.end_s, breaths.times)
        offers = _offers(self._movement, trace.t)
        if not (offers and offers[0].confidence >= _SURE) and (sounds := loudness(trace)):
            self._sounds.update(*sounds, breaths.times)
            offers += _offers(self._sounds, trace.t, _TRUST_IN_SOUNDS)
        else:
            self._sounds = Rivals()

        self.offer = max(offers, key=lambda offer: offer.confidence, default=None)
        if self.offer is None:
            return Estimate(finding=Finding(Cause.NO_BEATS))
        confidence, rate, _, beats = self.offer
        if confidence > _TO_HOPE:
            self._eager_until_s = max(self._eager_until_s, trace.t + _IDLE_EVERY)
        if any(o.confidence >= _TO_APPEAR and abs(o.rate_bpm / rate - 1) > 0.1 for o in offers):
            return Estimate(finding=Finding(Cause.SOUNDS_DISAGREE))
        is_beating = beats.scores[beats.times > trace.t - _SILENCE_S].sum() > 0
        stays = trace.t - self._given_s <= _STAYS_S and abs(rate / self._given_bpm - 1) < 0.15
        stays = stays and beats.unevenness < _UNEVEN  # Or one second says little about the next.
        if confidence < (least := _TO_STAY if stays else _TO_APPEAR) or not is_beating:
            weak = Finding(Cause.WEAK_BEATS, confidence, least)
            return Estimate(confidence=confidence, finding=weak)
        self._marks = self._marked(beats)
        given = rate_bpm(self._marks, trace.t, HEART_WINDOW_S)
        if given is None or not SLOWEST_BPM <= given <= FASTEST_BPM:
            return Estimate(finding=Finding(Cause.OUT_OF_RANGE))
        self._given_s, self._given_bpm = trace.t, given
        return Estimate(given, self._marks, confidence, beats.snr)

    def _marked(self, beats: Beats) -> Real:
        """Mark the same point of the beat as before, wherever the shape now starts."""
        marks = beats.times + beats.peak_s
        earlier = self._marks[self._marks > marks[0]][-12:-1]
        if len(earlier) < 3:
            return marks
        # The old point lies between two new marks, and keeps a fixed distance from one of them.
        after = np.searchsorted(marks, earlier).clip(1, len(marks) - 1)
        options = earlier - marks[np.array([after - 1, after])]
        shifts = np.array([median(option) for option in options])
        spreads = np.array([median(errors) for errors in np.abs(options - shifts[:, None])])
        best = np.argmin(spreads + 0.01 * np.abs(shifts))
        # The slight leak keeps the mark from wandering over hours.
        return marks + 0.999 * shifts[best] if spreads[best] < _SAME_BEAT_S else marks


def _offers(source: Rivals, t: int, trust: float = 1.0) -> list[Offer]:
    beats = source.best
    if not beats or not (rate := rate_bpm(beats.times + beats.peak_s, t, HEART_WINDOW_S)):
        return []
    features = features_of(
        replace(beats, evidence=trust * beats.evidence), trust * source.margin, t
    )
    return [Offer(confidence_of(features), rate, features, beats)]

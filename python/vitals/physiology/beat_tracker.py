"""Follows the heart beat by beat, in the chest's movement or in the heart's sounds."""

import numpy as np

from ..core.arrays import Real
from ..people.trace import Trace
from .beat_confidence import confidence_of, features_of
from .beat_model import Beats
from .beat_rivals import Rivals
from .breathing import Breaths
from .events import HEART_WINDOW_S, rate_bpm
from .heart import FASTEST_BPM, SLOWEST_BPM, Heart
from .heart_sounds import loudness

MIN_CONFIDENCE = 0.95

_SILENCE_S = 4.0  # No rate outlives the last clear beat by longer.
_SAME_BEAT_S = 0.03


class BeatTracker:
    def __init__(self) -> None:
        self._movement, self._sounds = Rivals(), Rivals()
        self._marks = np.empty(0)
        self.candidate: tuple[float, Real] | None = None  # The last rate and its features.

    def update(self, trace: Trace, breaths: Breaths) -> Heart:
        self._movement.update(trace.movement, trace.end_s, breaths.times)
        if sounds := loudness(trace):
            self._sounds.update(*sounds, breaths.times)
        else:
            self._sounds = Rivals()

        offers = []
        for source in (self._movement, self._sounds):
            beats = source.best
            if beats and (rate := rate_bpm(beats.times + beats.peak_s, trace.t, HEART_WINDOW_S)):
                features = features_of(beats, source.margin, trace.t)
                offers.append((confidence_of(features), rate, features, beats))
        self.candidate = None
        if not offers:
            return Heart(reason="no heartbeat was found")
        confidence, rate, features, beats = max(offers, key=lambda offer: offer[0])
        self.candidate = rate, features

        if any(sure >= MIN_CONFIDENCE and abs(other - rate) > 0.1 * rate for sure, other, *_ in offers):
            return Heart(reason="the heart's sounds and its movement disagree")
        is_beating = beats.scores[beats.times > trace.t - _SILENCE_S].sum() > 0
        if confidence < MIN_CONFIDENCE or not is_beating:
            return Heart(reason="the heartbeat is too weak")
        self._marks = self._marked(beats)
        given = rate_bpm(self._marks, trace.t, HEART_WINDOW_S)
        if given is None or not SLOWEST_BPM <= given <= FASTEST_BPM:
            return Heart(reason="the heart rate is out of range")
        return Heart(given, None, confidence, self._marks)

    def _marked(self, beats: Beats) -> Real:
        """Mark the same point of the beat as before, wherever the shape now starts."""
        marks = beats.times + beats.peak_s
        earlier = self._marks[self._marks > marks[0]][-12:-1]
        if len(earlier) < 3:
            return marks
        shifts = earlier - marks[np.abs(marks - earlier[:, None]).argmin(axis=1)]
        shift = np.median(shifts)
        agreed = shifts[np.abs(shifts - shift) < _SAME_BEAT_S]
        # The slight leak keeps the mark from wandering over hours.
        return marks + 0.999 * np.median(agreed) if 2 * len(agreed) > len(shifts) else marks

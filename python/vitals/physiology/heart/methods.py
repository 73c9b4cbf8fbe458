"""The heart-rate methods, by name."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..._native import mark_shifts
from ...core.arrays import Real
from ...core.choices import METHODS, check_choice
from ...core.findings import Cause, Finding
from ...dsp.rates import fft_hz
from ...targets.pace import Pace
from ..breathing.peaks import Breaths
from ..checks.confidence import HEART_LIMITS, ConfidenceGate, joined
from ..checks.metronome import TickCheck, noise_bursts
from ..checks.paired_beats import PairCheck
from ..decision import NOTHING, Estimate
from ..echo import SHORTEST_S, Echo
from ..events import HEART_WINDOW_S, gaps_filled, rate_bpm, unevenness
from ..network.cycles import HEART, CycleTracker
from .base import FASTEST_BPM, IDLE_EVERY_S, SLOWEST_BPM, SURE, HeartMethod
from .beat_tracker import BeatTracker
from .spectral import ESTIMATORS, SpectralHeart
from .subspace import Loopback, SubspaceHeart

_TANGLED_DOUBT = 10.0  # What its odds are divided by on a tangled echo.
_EAGER_S = 60  # How long the search runs each second without finding anything.
_FRUITLESS = 30, 0.1  # The longest wait between searches, and its share of the time without a find.
_FAINT = 0.5  # A confidence that is no find.
_SAME_BEAT_S = 0.03

_MIN_PURITY = 0.75


class BeatHeart:
    """The heart rate from single beats: the tracker's and the network's, under one confidence."""

    def __init__(self) -> None:
        self._tracker, self._cycles = BeatTracker(), CycleTracker(HEART)
        self._marks, self._shift_s = np.empty(0), 0.0
        self._last = NOTHING
        self._eager_until_s, self._pace = 0, Pace(*_FRUITLESS)
        self._gate = ConfidenceGate(HEART_LIMITS)
        self._ticks, self._pairs = TickCheck(), PairCheck()
        self._is_tracking, self._hint = False, np.empty(0)

    def update(self, echo: Echo, breaths: Breaths) -> Estimate:
        is_sure = bool(self._last.snr) and (self._last.confidence or 0) >= SURE
        is_clear = is_sure and (echo.is_tangled or self._pairs.is_clear)
        can_follow = echo.is_routine and self._last.is_given and is_clear
        if can_follow and (marks := self._tracker.follow(echo.trace)) is not None:
            self._last = self._followed(marks, echo.trace.t)
        else:
            self._last = self._searched(echo, breaths)
        return self._last

    def is_idle(self, t: int) -> bool:
        """Whether it has lately found nothing, and so no longer searches each second."""
        return t > self._eager_until_s

    def _followed(self, marks: Real, t: int) -> Estimate:
        self._eager_until_s = max(self._eager_until_s, t + IDLE_EVERY_S)
        heart = self._marked(self._last, marks, t)
        self._gate.keep(t, heart.rate_bpm or np.nan)
        return heart

    def _searched(self, echo: Echo, breaths: Breaths) -> Estimate:
        t = echo.trace.t
        self._eager_until_s = self._eager_until_s or t + _EAGER_S
        if self.is_idle(t) and (not self._pace.is_due(t) or t % IDLE_EVERY_S):
            return Estimate(finding=Finding(Cause.NOT_SEARCHED))
        heart = self._measured(echo, breaths)
        if (heart.confidence or 0) < _FAINT:  # Or else the next search stays due.
            self._pace.note(t, self.is_idle(t))
        if not heart.rate_bpm or heart.confidence is None:
            return Estimate(finding=Finding(Cause.NO_BEATS))
        if heart.confidence > HEART_LIMITS.to_stay:
            self._eager_until_s = max(self._eager_until_s, t + IDLE_EVERY_S)
        misread = self._misread(echo, heart) if heart.confidence > HEART_LIMITS.to_stay else None
        weak = self._gate.check(t, heart, bool(heart.snr) and not echo.is_tangled)
        if doubt := misread or weak:
            return replace(heart, finding=doubt)
        self._shift_s = self._shift_of(heart.events_s)
        return self._marked(heart, heart.events_s, t)

    def _marked(self, heart: Estimate, marks: Real, t: int) -> Estimate:
        self._marks = marks + self._shift_s
        rate = rate_bpm(self._marks, t, HEART_WINDOW_S) or 0.0
        if (nearest := min(max(rate, SLOWEST_BPM), FASTEST_BPM)) != rate:
            return Estimate(finding=Finding(Cause.OUT_OF_RANGE, rate, nearest))
        return replace(heart, rate_bpm=rate, events_s=self._marks)

    def _misread(self, echo: Echo, heart: Estimate) -> Finding | None:
        """The rhythm is surely there, but its rate may not be the heart's."""
        if not echo.is_radar:
            return None
        rivals = self._tracker.movement.hypotheses
        is_clean = rivals and not (echo.is_tangled or echo.may_fold)
        findings = [self._ticks.check(heart), _skipped_beats(heart, echo.trace.t)]
        if is_clean:
            findings += [self._pairs.check(heart, rivals), noise_bursts(heart, echo.trace)]
        return next(filter(None, findings), None)

    def _measured(self, echo: Echo, breaths: Breaths) -> Estimate:
        trace, tracked = echo.trace, NOTHING
        is_due = not echo.is_tangled or self._is_tracking or not trace.t % IDLE_EVERY_S
        if is_due and trace.duration_s >= SHORTEST_S:
            tracked = self._tracker.update(echo, breaths, self._hint)
        if echo.may_fold or echo.is_tangled:
            tracked = _with_faded_beats(tracked, trace.t)
        confidence, self._hint = tracked.confidence or 0.0, np.empty(0)
        self._is_tracking = confidence > HEART_LIMITS.to_appear
        if not echo.is_radar or confidence >= SURE:
            return tracked
        is_uneven = confidence > 0.5 and unevenness(tracked.events_s) > HEART_LIMITS.uneven
        if is_uneven and not (echo.is_tangled or echo.may_fold):  # The network would even them out.
            return tracked
        if echo.is_tangled:  # The tracker's confidence was fitted on clean arcs.
            doubt = _TANGLED_DOUBT * (1 - confidence)
            tracked = replace(tracked, confidence=confidence / (confidence + doubt))
        cycles = self._cycles.update(echo.heart, trace.end_s, trace.t)
        if cycles.confidence > HEART_LIMITS.to_stay:
            self._hint = cycles.times
        return joined(tracked, Estimate(cycles.rate_bpm, cycles.times, cycles.confidence))

    def _shift_of(self, marks: Real) -> float:
        """What makes them mark the same point of the beat as before, whichever point these are."""
        earlier = self._marks[self._marks > marks[0]][-12:-1]
        if len(earlier) < 3:
            return 0.0
        # The old point lies between two new marks, and keeps a fixed distance from one of them.
        shift, spread = min(mark_shifts(earlier, marks), key=lambda x: x[1] + 0.01 * abs(x[0]))
        # The slight leak keeps the mark from wandering over hours.
        return 0.999 * shift if spread < _SAME_BEAT_S else 0.0


def _with_faded_beats(tracked: Estimate, t: int) -> Estimate:
    """A beat vanishes where the echo fades or folds, and the tracker takes that for a pause.

    Gaps are filled, which the network must then confirm.
    """
    if (filled := gaps_filled(tracked.events_s, t)) is None:
        return tracked
    confidence = min(tracked.confidence or 0.0, HEART_LIMITS.to_stay)
    if unevenness(filled) > HEART_LIMITS.uneven:
        return replace(tracked, confidence=confidence)
    return Estimate(rate_bpm(filled, t, HEART_WINDOW_S), filled, confidence)


def _skipped_beats(heart: Estimate, t: int) -> Finding | None:
    """A gap of just two intervals in an even rhythm is a pause, or a beat too faint to find."""
    filled = gaps_filled(heart.events_s, t)
    if filled is None or unevenness(filled[filled > t - HEART_WINDOW_S - 2]) > 0:
        return None
    return Finding(Cause.SKIPPED_BEATS)


class DefaultHeart:
    """The default method: beats if they can be found, and else a line that is beyond doubt.

    Whitening takes a heartbeat that is nearly a sinusoid away with the breathing.
    """

    def __init__(self) -> None:
        self._beats = BeatHeart()
        self._line = SpectralHeart(fft_hz, _MIN_PURITY)
        self._pace = Pace(*_FRUITLESS)

    def update(self, echo: Echo, breaths: Breaths) -> Estimate:
        heart, t = self._beats.update(echo, breaths), echo.trace.t
        is_idle = heart.is_given or not self._pace.is_due(t) or t % IDLE_EVERY_S
        if (is_idle and not self._line.is_promising) or echo.is_tangled or echo.may_fold:
            return heart
        line = self._line.update(echo, breaths)
        self._pace.note(t, self._beats.is_idle(t) and not self._line.is_promising)
        return line if line.is_given and not heart.is_given else heart


def heart_method(
    name: str, loopback: Loopback | None = None, is_radar: bool = True
) -> Callable[[], HeartMethod]:
    """What makes the method afresh. Only PSNS has a loopback."""
    check_choice("the method", name, METHODS)
    if is_radar and name in ("music", "psns"):
        return partial(SubspaceHeart, loopback)
    return DefaultHeart if name == "beats" else partial(SpectralHeart, ESTIMATORS[name])

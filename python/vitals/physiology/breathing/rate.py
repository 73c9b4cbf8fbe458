"""The breathing rate: from the movement's peaks on a clean arc, and else from the network.

Without breathing, the largest swings are beats and sway, which must not be counted.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..._native import mean_piece, median_interval
from ...core.arrays import Real
from ...core.findings import Cause, Finding
from ...dsp.windows import levelled, median, smooth, variance
from ...targets.trace import TRACE_RATE, Trace
from ..checks.confidence import BREATH_LIMITS, ConfidenceGate, agree, joined
from ..checks.null_point import null_point
from ..checks.signal_quality import breath_likeness
from ..decision import Estimate
from ..echo import ONE_TRACK_DB, Echo
from ..events import BREATH_WINDOW_S, rate_bpm
from ..heart.base import SURE
from ..network.cycles import BREATH, Cycles, CycleTracker
from .peaks import WAVE_RATE, BreathFinder, Breaths, carried_on, wave_of
from .repetition import NO_REPETITION, repeats_of, through_folds, through_sway

_FASTEST_BREATH_S = 60 / 70
_PULSE = 0.15  # Of a cycle's power, above its second harmonic. Breaths have a third of that.
_SWAY_S = 7.0
_DEEPER_THAN_SWAY, _DEEPER_THAN_BEATS = 5.0, 1.5  # Times a beat.
_ALIKE = 3.0
_SAME_BREATH_S = 0.3


def beat_size(trace: Trace, beats: Real) -> float:
    return float(np.ptp(_mean_cycle(trace, beats))) if len(beats) > 4 else 0.0


def are_pulses(trace: Trace, breaths: Breaths) -> bool:
    """Whether what was counted is too quick, or too sharp, to be breathing."""
    if len(breaths.times) < 6 or (interval_s := median_interval(breaths.times)) > 1.6:
        return False
    power = np.abs(np.fft.rfft(_mean_cycle(trace, breaths.times))[1:]) ** 2
    return bool(interval_s < _FASTEST_BREATH_S or power[2:].sum() > _PULSE * power.sum())


def without_ripples(breaths: Breaths, beat: float) -> Breaths:
    """Shallow breaths count only if they resemble each other."""
    if not len(breaths.depths) or (depth := median(breaths.depths)) >= beat * _DEEPER_THAN_SWAY:
        return breaths
    is_slow = len(breaths.times) < 3 or median_interval(breaths.times) > _SWAY_S
    least = beat * (_DEEPER_THAN_SWAY if is_slow else _DEEPER_THAN_BEATS)
    if depth >= least or breath_likeness(breaths) > _ALIKE:
        return breaths
    return keep(breaths, breaths.depths >= least)


def keep(breaths: Breaths, which: Real) -> Breaths:
    return replace(breaths, times=breaths.times[which], depths=breaths.depths[which])


def _mean_cycle(trace: Trace, times: Real) -> Real:
    """Each cycle starts between two events, and its slope is taken out."""
    length = int(median_interval(times) * TRACE_RATE)
    last = len(trace.movement) - 1
    starts = np.rint(last + (times - trace.end_s) * TRACE_RATE).astype(int) - length // 2
    starts = starts[(starts >= 0) & (starts + length <= last)]
    if not len(starts):
        return np.zeros(8)
    return levelled(mean_piece(trace.movement, starts, length + 1))[:-1]


@dataclass(frozen=True)
class Limits:
    fewest: int = 3
    hold_s: float = 11.0  # A second over the clinical threshold for an apnoea.
    paused: float = 1.0  # The network's log odds against breathing that start a hold, or end it.
    like_a_heart_bpm: float = 42.0  # Faster breaths need a heart rate beside them.
    uneven: float = 0.5  # The spread of counted intervals over their mean.
    uneven_in_sway: float = 0.25
    sway: float = 0.27  # How far the chest's resting place moves between breaths, in breaths.
    most_sway: float = 0.65
    fewest_in_sway: int = 5
    early_s: int = 20  # Until then sway cannot show, so the first breaths must be alike.
    alike_early: float = 0.5
    repeats: float = 0.55  # The correlation of folded breaths,
    repeats_if_fast: float = 0.75  # that of breaths which are more likely to be halves,
    rival: float = 0.5  # and the most at any shorter lag, as a share of it.


LIMITS = Limits()


class BreathRate:
    """Call breaths() and then estimate() each second. The heart is measured in between."""

    found: Breaths  # In the last estimate.

    def __init__(self) -> None:
        self._finder, self._tracker = BreathFinder(), CycleTracker(BREATH)
        self._gate = ConfidenceGate(BREATH_LIMITS)
        self._confidence: float | None = None  # Only the network's breaths have one.
        self._marks, self._is_followed = np.empty(0), False
        self._beat_size, self._is_holding = 0.0, False
        self._folds = NO_REPETITION
        self._null: Finding | None = None
        self._null_s, self._null_bpm = 0, np.inf
        self._last_breath_s, self._hold_ended_s = np.inf, -np.inf

    def breaths(self, echo: Echo) -> Breaths:
        trace = echo.trace
        is_paused = trace.t - self._last_breath_s > 5
        counted = self._finder.update(*wave_of(trace), is_paused, echo.is_routine)
        is_sure = echo.is_routine and echo.is_tangled and (self._confidence or 0) >= SURE
        followed = carried_on(self._marks[:-1], counted, trace.t) if is_sure else None
        self._is_followed = followed is not None
        if followed:
            return followed
        # What is left of the echo in a pause says nothing about the breaths' track.
        if echo.is_tangled and not is_paused and not _is_better_counted(echo):
            return self._by_network(echo, counted)
        self._confidence = None
        if are_pulses(trace, counted):
            counted = keep(counted, np.zeros(len(counted.times), bool))
        if echo.may_fold:
            self._folds = folds = through_folds(counted.wave)
            rate = rate_bpm(counted.times, trace.t, BREATH_WINDOW_S) or 0.0
            if folds.correlation > LIMITS.repeats and not folds.fits(rate, 0.05):
                return repeats_of(counted, folds.period_s, self._marks)
        return counted

    def estimate(self, echo: Echo, breaths: Breaths, heart: Estimate) -> Estimate:
        t, is_counted = echo.trace.t, self._confidence is None
        if is_counted and heart.is_given and not echo.is_routine:
            self._beat_size = beat_size(echo.trace, heart.events_s) or self._beat_size
        self.found = breaths = without_ripples(breaths, self._beat_size) if is_counted else breaths
        if hold := self._hold(echo, breaths):
            self._hold_ended_s = t - 2
            return Estimate(finding=hold)
        times = breaths.times[breaths.times > self._hold_ended_s]
        if len(times) < LIMITS.fewest or not (rate := rate_bpm(times, t, BREATH_WINDOW_S)):
            return Estimate(finding=Finding(Cause.FEW_BREATHS, len(times), LIMITS.fewest))
        if rate > LIMITS.like_a_heart_bpm and (not heart.is_given or len(times) < 10):
            return Estimate(finding=Finding(Cause.FAST_BREATHS, rate, LIMITS.like_a_heart_bpm))
        breath = Estimate(rate, times, self._confidence)
        if not is_counted:
            return replace(breath, finding=self._gate.check(t, breath))
        if t - times[-1] < 4 or self._last_breath_s == np.inf:
            self._finder.remember(breaths)
        # Without a new breath, the last count's verdict stands.
        if not echo.is_routine or abs(times[-1] - self._last_breath_s) > _SAME_BREATH_S:
            breath = replace(breath, finding=self._miscount(echo, breaths, times, rate))
        self._last_breath_s = times[-1]
        if breath.is_given:
            self._gate.keep(t, rate)
            self._marks = times
        return breath

    def forget(self) -> None:
        """What was counted was nobody's breathing."""
        self._last_breath_s, self._hold_ended_s = np.inf, -np.inf

    def _miscount(self, echo: Echo, breaths: Breaths, times: Real, rate: float) -> Finding | None:
        recent = times[times >= echo.trace.t - BREATH_WINDOW_S]
        miscount = (
            self._folding(echo, times, rate) if echo.may_fold else _swaying(breaths, recent, rate)
        )
        return _uneven(recent, LIMITS.uneven) or miscount

    def _folding(self, echo: Echo, times: Real, rate: float) -> Finding | None:
        folds = self._folds
        least = LIMITS.repeats if rate < LIMITS.like_a_heart_bpm else LIMITS.repeats_if_fast
        if folds.correlation < least or folds.rival > LIMITS.rival or not folds.fits(rate):
            return Finding(Cause.FOLDED_BREATHS, folds.correlation, least)
        if null := null_point(echo.trace, times):
            self._null, self._null_s, self._null_bpm = null, echo.trace.t, rate
        # A rate that was found to be doubled does not become right when the proof fades.
        is_same = abs(rate / self._null_bpm - 1) < 0.25
        return self._null if is_same and echo.trace.t - self._null_s < BREATH_WINDOW_S else None

    def _by_network(self, echo: Echo, counted: Breaths) -> Breaths:
        """Counted breaths that are alike speak for the network's, or against them."""
        trace, (frame_times, log_odds) = echo.trace, _cycling(echo)
        phases = echo.breath.phases[frame_times > self._hold_ended_s]
        cycles = self._tracker.update(echo.breath._replace(phases=phases), trace.end_s, trace.t)
        odds = max(0.0, breath_likeness(counted))
        other = Estimate(
            rate_bpm(counted.times, trace.t, BREATH_WINDOW_S), confidence=odds / (1 + odds)
        )
        heard = Estimate(cycles.rate_bpm, confidence=cycles.confidence)
        both = joined(other, heard)
        self._confidence = both.confidence if agree(both, heard) else 0.0
        self._last_breath_s, self._marks = np.inf, self._peaks(cycles, counted)
        times = self._marks[np.interp(self._marks, frame_times, log_odds) > -LIMITS.paused]
        period_s = 60 / cycles.rate_bpm if cycles.rate_bpm else counted.period_s
        return replace(counted, times=times, depths=np.ones(len(times)), period_s=period_s)

    def _hold(self, echo: Echo, breaths: Breaths) -> Finding | None:
        trace, longest_s = echo.trace, LIMITS.hold_s
        if self._confidence is None or self._is_followed:
            last_s = max([trace.t - trace.duration_s, *breaths.times[-1:].tolist()])
            longest_s = max(longest_s, min(1.5 * breaths.period_s, 25))
        else:  # The network knows a slow breath from a pause.
            times, log_odds = _cycling(echo)
            least = LIMITS.paused if self._is_holding else -LIMITS.paused
            # Where it sees nobody it sees no breaths either, which is no hold.
            last_s = times[(log_odds > least) | (echo.breath.person < 0)].max(initial=times[0])
        pause_s = trace.t - last_s
        self._is_holding = pause_s >= longest_s
        return Finding(Cause.BREATH_HELD, pause_s, longest_s) if self._is_holding else None

    def _peaks(self, cycles: Cycles, counted: Breaths) -> Real:
        """The network cannot always tell in from out, so keep to the last marks."""
        wave = counted.wave - smooth(counted.wave, 0.6 * counted.period_s * WAVE_RATE)

        def merit(times: Real) -> float:
            if len(times) < 2:
                return -np.inf
            height = np.interp(times, counted.wave_times, wave).mean() / (wave.std() + 1e-300)
            turns = np.interp(self._marks, times, np.arange(len(times)), np.nan, np.nan)
            turns = turns[np.isfinite(turns)]
            return float(height + (2 * np.cos(2 * np.pi * turns).mean() if len(turns) else 0))

        return max(cycles.times, cycles.halves, key=merit)


def _is_better_counted(echo: Echo) -> bool:
    """If the network makes nothing of an echo that keeps near one track."""
    return echo.residual_db < ONE_TRACK_DB and echo.breath.person < 0


def _uneven(times: Real, most: float) -> Finding | None:
    intervals = times[1:] - times[:-1]
    spread = math.sqrt(variance(intervals)) * len(intervals) / (times[-1] - times[0])
    return Finding(Cause.UNEVEN_BREATHS, spread, most) if spread > most else None


def _swaying(breaths: Breaths, times: Real, rate: float) -> Finding | None:
    """However unevenly a chest breathes, it comes back to one place. If not, peaks need proof."""
    is_early = len(breaths.wave) < LIMITS.early_s * WAVE_RATE and len(times) <= LIMITS.fewest
    if is_early and breath_likeness(breaths) < LIMITS.alike_early:
        return Finding(Cause.FEW_BREATHS, len(times), LIMITS.fewest + 1)
    wave = smooth(breaths.wave, 0.15 * WAVE_RATE)
    rests = np.minimum.reduceat(wave, breaths.wave_times[:-1].searchsorted(breaths.times))[:-1]
    steps = rests[1:] - rests[:-1]
    step, dip = math.sqrt(steps.dot(steps) / len(steps)), median(rests) - wave.min()
    sway = max(step, dip / 3) / median(breaths.depths)
    if sway < LIMITS.sway or breath_likeness(breaths) > _ALIKE:
        return None
    can_prove = sway < LIMITS.most_sway and len(breaths.times) >= LIMITS.fewest_in_sway
    is_proved = can_prove and through_sway(breaths.wave, breaths.period_s).fits(rate)
    if is_proved and not _uneven(times, LIMITS.uneven_in_sway):
        return None
    return Finding(Cause.SWAYING, sway, LIMITS.sway)


def _cycling(echo: Echo) -> tuple[Real, Real]:
    """The times of the network's frames, and the log odds that the person then breathed."""
    log_odds = echo.breath.cycling
    return echo.trace.end_s - np.arange(len(log_odds))[::-1] / BREATH.frame_rate_hz, log_odds

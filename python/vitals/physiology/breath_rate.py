"""The breathing rate: from the movement's peaks on a clean arc, and else from the network."""

from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Real
from ..core.findings import Cause, Finding
from ..dsp.windows import smooth
from .breathing import WAVE_RATE, BreathFinder, Breaths, wave_of
from .confidence_gate import BREATH_LIMITS, ConfidenceGate
from .cycles import BREATH, Cycles, CycleTracker
from .decision import Estimate
from .echo import Echo
from .events import BREATH_WINDOW_S, rate_bpm
from .ripples import are_pulses, beat_size, keep, without_ripples


@dataclass(frozen=True)
class Limits:
    fewest: int = 3
    hold_s: float = 11.0  # A second over the clinical threshold for an apnoea.
    held: float = -2.5  # The network's log odds of breathing, under which the breath is held.
    like_a_heart_bpm: float = 42.0  # Faster breaths need a heart rate beside them.
    uneven: float = 0.5  # The intervals' spread over their mean.


LIMITS = Limits()


class BreathRate:
    """Call breaths() and then estimate() each second. The heart is measured in between."""

    def __init__(self) -> None:
        self._finder, self._tracker = BreathFinder(), CycleTracker(BREATH)
        self._cycles: Cycles | None = None  # Of this second, if they are the network's.
        self._marks = np.empty(0)
        self._gate = ConfidenceGate(BREATH_LIMITS)
        self._beat_size = 0.0
        self._last_breath_s, self._hold_ended_s = np.inf, -np.inf
        self.found: Breaths | None = None  # In the last estimate.

    def breaths(self, echo: Echo) -> Breaths:
        trace = echo.trace
        is_paused = trace.t - self._last_breath_s > 5
        breaths = self._finder.update(*wave_of(trace), is_paused)
        # What is left of the echo in a pause says nothing about the breaths' track.
        if not echo.is_tangled or (is_paused and not self._cycles):
            self._cycles = None
            is_breath = np.full(len(breaths.times), not are_pulses(trace, breaths))
            return keep(breaths, is_breath)
        self._cycles = self._tracker.update(echo.breath, trace.end_s, trace.t)
        self._marks = self._peaks(self._cycles, breaths)
        is_cycling = np.interp(self._marks, *_cycling(echo)) > LIMITS.held
        times = self._marks[is_cycling]
        period_s = 60 / self._cycles.rate_bpm if self._cycles.rate_bpm else breaths.period_s
        return replace(breaths, times=times, depths=np.ones(len(times)), period_s=period_s)

    def estimate(self, echo: Echo, breaths: Breaths, heart: Estimate) -> Estimate:
        trace = echo.trace
        if not self._cycles:
            self._beat_size = (
                heart.is_given and beat_size(trace, heart.events_s)
            ) or self._beat_size
            breaths = without_ripples(breaths, self._beat_size)
        self.found = breaths
        if hold := self._hold(echo, breaths):
            self._hold_ended_s = trace.t - 2
            return Estimate(finding=hold)
        times = breaths.times[breaths.times > self._hold_ended_s]
        rate = rate_bpm(times, trace.t, BREATH_WINDOW_S)
        if len(times) < LIMITS.fewest or rate is None:
            return Estimate(finding=Finding(Cause.FEW_BREATHS, len(times), LIMITS.fewest))
        breath = Estimate(rate, times, self._cycles.confidence if self._cycles else None)
        if rate > LIMITS.like_a_heart_bpm and (not heart.is_given or len(times) < 10):
            doubt: Finding | None = Finding(Cause.FAST_BREATHS, rate, LIMITS.like_a_heart_bpm)
        else:
            self._remember(trace.t, breaths)
            doubt = self._gate.check(trace.t, breath) if self._cycles else None
        return replace(breath, finding=doubt or _uneven(times[times >= trace.t - BREATH_WINDOW_S]))

    def forget(self) -> None:
        """What was counted was nobody's breathing."""
        self._last_breath_s, self._hold_ended_s = np.inf, -np.inf

    def _hold(self, echo: Echo, breaths: Breaths) -> Finding | None:
        trace = echo.trace
        if self._cycles:
            times, log_odds = _cycling(echo)
            last_s = times[log_odds > LIMITS.held].max(initial=times[0])
        else:
            last_s = breaths.times.max(initial=trace.t - trace.duration_s)
        pause_s, longest_s = trace.t - last_s, max(LIMITS.hold_s, min(1.5 * breaths.period_s, 25))
        return Finding(Cause.BREATH_HELD, pause_s, longest_s) if pause_s >= longest_s else None

    def _remember(self, t: int, breaths: Breaths) -> None:
        """Counted breaths set the size of a real one, for the pause that may follow."""
        if not self._cycles and (t - breaths.times[-1] < 4 or self._last_breath_s == np.inf):
            self._finder.remember(breaths)
        self._last_breath_s = np.inf if self._cycles else breaths.times[-1]

    def _peaks(self, cycles: Cycles, counted: Breaths) -> Real:
        """The network cannot tell in from out. The wave's crests can, and the last marks."""
        wave = counted.wave - smooth(counted.wave, 0.6 * counted.period_s * WAVE_RATE)

        def merit(times: Real) -> float:
            if len(times) < 2:
                return -np.inf
            height = np.interp(times, counted.wave_times, wave).mean() / (wave.std() + 1e-300)
            turns = np.interp(self._marks, times, np.arange(len(times)), np.nan, np.nan)
            turns = turns[np.isfinite(turns)]
            return float(height + (np.cos(2 * np.pi * turns).mean() if len(turns) else 0))

        return max(cycles.times, cycles.halves, key=merit)


def _uneven(times: Real) -> Finding | None:
    intervals = np.diff(times)
    spread = intervals.std() / intervals.mean()
    return Finding(Cause.UNEVEN_BREATHS, spread, LIMITS.uneven) if spread > LIMITS.uneven else None


def _cycling(echo: Echo) -> tuple[Real, Real]:
    """Times, and the log odds that the person then breathed."""
    log_odds = echo.breath.cycling
    ages_s = np.arange(len(log_odds))[::-1] / BREATH.frame_rate_hz
    return echo.trace.end_s - ages_s, log_odds

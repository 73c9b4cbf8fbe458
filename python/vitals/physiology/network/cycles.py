"""From a network's opinion of each moment to beats or breaths, and a confidence in their rate."""

import math
from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from ..._native import search_cycles
from ...core.arrays import Real
from ..events import BREATH_WINDOW_S, HEART_WINDOW_S, rates_bpm
from .features import BREATH_RATE, HEART_RATE
from .model import N_PHASES, Opinion, weights_of

_N_DRAWS = 32
_SHORTEST_CLEAR_S = 12


@dataclass(frozen=True)
class Rhythm:
    name: str  # Of its network.
    frame_rate_hz: int
    bpm: tuple[float, float]  # The fastest and the slowest.
    step_sd: float  # Of the log ratio of successive intervals.
    jump_share: float  # Of intervals that change by far more.
    weight: float  # Of one frame's opinion, which its neighbours mostly repeat.
    window_s: int  # Of a rate.
    memory_s: int  # For how long another rate counts against this one.


HEART = Rhythm("heart", HEART_RATE, (215, 34), 0.04, 0.02, 0.1, HEART_WINDOW_S, 30)
BREATH = Rhythm("breath", BREATH_RATE, (66, 5), 0.12, 0.1, 0.15, BREATH_WINDOW_S, 8)


class Cycles(NamedTuple):
    times: Real  # When each starts.
    halves: Real  # When each is half over.
    rate_bpm: float  # 0 if there are too few.
    features: Real  # Of a logistic regression, whose weights are stored with the network's.
    confidence: float


class CycleTracker:
    """Searches afresh each second. It remembers the opinions, and the rates that it found."""

    def __init__(self, rhythm: Rhythm) -> None:
        self._rhythm = rhythm
        self._earlier: deque[tuple[float, float]] = deque(maxlen=rhythm.memory_s)  # Rates, fits.
        self._phases, self._end_s = np.empty((0, N_PHASES)), 0.0

    def update(self, opinion: Opinion, end_s: float, t: int) -> Cycles:
        """end_s is the time of the opinion's last frame, and t that of the rate."""
        rhythm, phases = self._rhythm, self._averaged(opinion.phases, end_s)
        lengths = (round(60 * rhythm.frame_rate_hz / bpm) for bpm in rhythm.bpm)
        paths = search_cycles(
            rhythm.weight * phases, *lengths, rhythm.step_sd, rhythm.jump_share, _N_DRAWS
        )
        frames, best = np.arange(len(phases)), paths[0, np.isfinite(paths[0])]
        turns = np.interp(frames, best, np.arange(len(best)))
        fits = phases[frames, np.rint(turns * phases.shape[1]).astype(int) % phases.shape[1]]

        first = _start_of_clear(fits, _SHORTEST_CLEAR_S * rhythm.frame_rate_hz)

        def times_of(places: Real) -> Real:
            inside = np.where((places > first) & (places <= frames[-1]), places, np.nan)
            return end_s + (inside - frames[-1]) / rhythm.frame_rate_hz

        rate, *others = rates_bpm(times_of(paths), t, rhythm.window_s)
        times, halves = (
            x[np.isfinite(x)] for x in map(times_of, (best, (best[1:] + best[:-1]) / 2))
        )
        features = self._features(fits[first:], np.array(others), rate, opinion.person)
        confidence = float(expit(weights_of(rhythm.name)["confidence"] @ features)) * (rate > 0)
        return Cycles(times, halves, rate, features, confidence)

    def _averaged(self, phases: Real, end_s: float) -> Real:
        """With the earlier opinions of the same frames, but for those that were then the newest."""
        frame_rate_hz = self._rhythm.frame_rate_hz
        n_new = round((end_s - self._end_s + 1) * frame_rate_hz)
        earlier, phases = self._phases[:-frame_rate_hz], phases.copy()
        if (n := min(len(earlier), len(phases) - n_new)) > 0 and n_new > 0:
            shared = phases[-n - n_new : -n_new]
            # Breathing in may have been taken for breathing out.
            turns = (0, N_PHASES // 2) if self._rhythm is BREATH else (0,)
            ways = (np.roll(earlier[-n:], turn, axis=1) for turn in turns)
            shared += max(ways, key=lambda way: np.sum(way * shared))
            shared /= 2
            shared -= np.log(np.exp(shared).mean(axis=1, keepdims=True))
        self._phases, self._end_s = phases, end_s
        return phases

    def _features(self, fits: Real, other_rates: Real, rate: float, person: float) -> Real:
        """fits are the log-likelihood ratios of the phases that the best path gives the frames."""
        recent = fits[-self._rhythm.window_s * self._rhythm.frame_rate_hz :]
        quarters = [part.mean() for part in np.array_split(recent, 4)]
        agreement = np.mean(np.abs(other_rates - rate) < max(1.5, 0.07 * rate))
        self._earlier.append((rate, max(recent.mean(), 0) ** 2))
        rates, weights = np.array(self._earlier).T
        is_contrary = np.abs(rates - rate) > 0.2 * rate
        return np.array(
            [
                1.0,
                recent.mean(),
                fits.mean(),
                min(quarters),
                quarters[-1],
                math.log(1.04 - agreement),
                math.sqrt(weights[is_contrary].sum() / (weights.sum() + 1)),
                math.log(len(fits) / self._rhythm.frame_rate_hz / self._rhythm.window_s),
                np.logaddexp(0, -person),
            ]
        )


def _start_of_clear(fits: Real, shortest: int) -> int:
    """The frame before which the fit is, on the whole, under half as good as it is lately.

    Cycles are not counted through a fade or a fidget, but since it.
    """
    gains = np.cumsum((fits - max(fits[-shortest:].mean(), 0) / 2)[::-1])[shortest - 1 :]
    return len(fits) - shortest - int(gains.argmax()) if len(gains) else 0

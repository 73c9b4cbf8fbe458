"""How a person's chest and belly move."""

import math
from collections import deque
from collections.abc import Iterator
from itertools import cycle, takewhile
from typing import NamedTuple

import numpy as np

from ...core.arrays import Real
from ..scenes import Person

_BELLY_LAG_S = 0.15
_BEAT_LENGTH_S = 0.7
_SHIFT_M = 0.03
_APNOEA, _HYPOPNOEA, _SHORTEST_EVENT_S = 0.1, 0.7, 10  # The most depth that each leaves.


class _Breath(NamedTuple):
    start: float
    peak: float
    end: float
    depth: float


class Wander:
    """A smooth random signal of unit RMS: n sinusoids between two frequencies."""

    def __init__(self, rng: np.random.Generator, low_hz: float, high_hz: float, n: int = 6) -> None:
        self._rad_s = 2 * np.pi * np.exp(rng.uniform(np.log(low_hz), np.log(high_hz), n))
        self._phases = rng.uniform(0, 2 * np.pi, n)

    def __call__(self, t: Real | float) -> Real:
        waves = np.sin(np.multiply.outer(t, self._rad_s) + self._phases)
        return waves.sum(-1) / math.sqrt(len(self._phases) / 2)


class Body:
    """Breaths vary in length and depth, and beats with the breath and over tens of seconds."""

    def __init__(self, person: Person, samp_rate: float, seed: tuple[int, ...]) -> None:
        self.person, self.seed = person, seed
        rng = np.random.default_rng([*seed, 0])
        self._sway = Wander(rng, 0.01, 0.08)
        self._shift = Wander(rng, 0.3, 1.5)
        self._breath_trend = Wander(rng, 0.005, 0.02)
        self._heart_trend = Wander(rng, 0.01, 0.12)
        # A beat is a push and a recoil, and the chest wall rings when the valves act.
        beat_m, sound_m = 1e-3 * person.heart_mm, 1e-6 * person.sound_um
        systole = min(1.0, (72 / person.heart_bpm) ** 0.5)  # It shortens as the rate rises.
        self._lobes = [
            (size_m * rng.uniform(0.8, 1.2), at_s * systole * rng.uniform(0.9, 1.1), width_s, hz)
            for size_m, at_s, width_s, hz in (
                (beat_m, 0.13, 0.045, 0.0),
                (-0.35 * beat_m, 0.28, 0.07, 0.0),
                (0.2 * beat_m, 0.09, 0.035, rng.uniform(7, 12)),
                (0.08 * beat_m, 0.38, 0.03, rng.uniform(9, 14)),
                (sound_m, 0.06, 0.02, rng.uniform(28, 40)),
                (0.6 * sound_m, 0.38, 0.015, rng.uniform(40, 55)),
            )
            if hz < 0.4 * samp_rate  # A receiver would filter out the rest.
        ]
        self._more_breaths, self._more_beats = self._all_breaths(), self._all_beats()
        self._breaths = deque([next(self._more_breaths)])
        self._beats = deque([next(self._more_beats)])

    def breath_times(self, duration_s: float) -> list[float]:
        """When each breath in is complete."""
        peaks = (breath.peak for breath in self._all_breaths())
        return [t for t in takewhile(lambda t: t < duration_s, peaks) if t >= 0]

    def breathing_events(self, duration_s: float) -> list[tuple[str, float, float]]:
        """Apnoeas and hypopnoeas. Each lasts from the end of a full breath to the next one."""
        events, end_s, pause_s = [], 0.0, 0.0
        full_s = 0.0  # When the last full breath ended.
        for breath in self._all_breaths():
            start_s, share = min(breath.start, duration_s), self._share(breath.peak)
            if share > _APNOEA or start_s == duration_s:
                pause_s, end_s = max(pause_s, start_s - end_s), breath.end
            if share > _HYPOPNOEA or start_s == duration_s:
                if start_s - full_s >= _SHORTEST_EVENT_S:
                    kind = "apnoea" if pause_s >= _SHORTEST_EVENT_S else "hypopnoea"
                    events.append((kind, max(full_s, 0.0), start_s))
                full_s, pause_s = breath.end, 0.0
            if start_s == duration_s:
                break
        return events

    def beat_times(self, duration_s: float) -> list[float]:
        return [t for t in takewhile(lambda t: t < duration_s, self._all_beats()) if t >= 0]

    def events_around(
        self, t: Real, breath_lag_s: float, beat_length_s: float
    ) -> tuple[deque[_Breath], deque[float]]:
        """The breaths and beats that bear on these times. Calls must move forward in time."""
        while self._breaths[-1].start < t[-1]:
            self._breaths.append(next(self._more_breaths))
        while self._breaths[0].end < t[0] - breath_lag_s:
            self._breaths.popleft()
        while self._beats[-1] < t[-1]:
            self._beats.append(next(self._more_beats))
        while self._beats[0] < t[0] - beat_length_s:
            self._beats.popleft()
        return self._breaths, self._beats

    def shift_m(self, t: Real) -> Real:
        """The whole body's displacement during the person's moves."""
        shift_m = np.zeros_like(t)
        for start, end in *self.person.moves, *self.person.turns:
            if start < t[-1] and end > t[0]:
                envelope = np.clip(np.minimum(t - start, end - t) / 0.5, 0, 1)
                shift_m += _SHIFT_M * envelope * self._shift(t)
        return shift_m

    def approach_m(self, t: Real) -> tuple[Real, Real]:
        """Displacement of an ideal chest and belly. Calls must move forward in time."""
        self.events_around(t, _BELLY_LAG_S, _BEAT_LENGTH_S)
        whole_body = 1e-3 * self.person.sway_mm * self._sway(t) + self.shift_m(t)
        depth_m = 1e-3 * self.person.breath_mm
        chest = depth_m * self._volume(t) + self._pulses(t)
        return whole_body + chest, whole_body + depth_m * self._volume(t - _BELLY_LAG_S)

    def _volume(self, t: Real) -> Real:
        volume = np.zeros_like(t)
        for start, peak, end, depth in self._breaths:
            inhaled = np.clip((t - start) / (peak - start), 0, 1)
            exhaled = np.clip((t - peak) / (end - peak), 0, 1)
            # Breathing out is passive: quick at first, and then a pause.
            rest = (1 - exhaled) ** 4 * (1 + 4 * exhaled)
            volume += depth * np.sin(np.pi / 2 * inhaled) ** 2 * rest
        return volume

    def _pulses(self, t: Real) -> Real:
        pulses = np.zeros_like(t)
        for beat in self._beats:
            for size_m, at_s, width_s, ring_hz in self._lobes:
                x = t - beat - at_s
                pulses += (
                    size_m * np.exp(-0.5 * (x / width_s) ** 2) * np.cos(2 * np.pi * ring_hz * x)
                )
        return pulses

    def _share(self, t: float) -> float:
        return next((share for start, end, share in self.person.depths if start <= t < end), 1.0)

    def _all_breaths(self) -> Iterator[_Breath]:
        rng = np.random.default_rng([*self.seed, 1])
        usual_s, spread = 60 / self.person.breath_bpm, self.person.breath_variation
        start = -rng.uniform(1, 2) * usual_s
        while True:
            change = 0.04 * self._breath_trend(start) + rng.normal(0, 0.06)
            length = usual_s * math.exp(spread * change)
            for hold_start, hold_end in sorted(self.person.holds):
                if start + 0.8 * length > hold_start and start < hold_end:
                    start = hold_end
            peak = start + length * rng.uniform(0.36, 0.44)
            depth = self._share(peak) * math.exp(spread * rng.normal(0, 0.1))
            yield _Breath(start, peak, start + length, depth)
            start += length

    def _all_beats(self) -> Iterator[float]:
        rng = np.random.default_rng([*self.seed, 2])
        usual_s = 60 / self.person.heart_bpm
        breaths = self._all_breaths()
        breath = next(breaths)
        t = -rng.uniform(1, 2) * usual_s
        for early in cycle((-self.person.bigeminy, self.person.bigeminy)):
            yield t
            while breath.end < t:
                breath = next(breaths)
            phase = max(0.0, t - breath.start) / (breath.end - breath.start)
            sinus = -0.03 * math.sin(2 * math.pi * phase)  # Faster while breathing in.
            chance = rng.normal(0, self.person.irregularity)
            change = self.person.heart_variation * (sinus + 0.02 * self._heart_trend(t))
            t += usual_s * (1 + early) * math.exp(change + chance)

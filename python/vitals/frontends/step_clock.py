"""Finds the steps of a free-running sweep in its samples, with an early-late gate.

After Foroughian 2021, 4.2, which picks the flattest sample of each step. One noisy step can
mislead that rule, so here the errors of many steps steer a loop that also learns the clock's
rate, and the settled samples are averaged.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.arrays import Complex, Real

_STEPS_AT_ONCE = 64
_WINDOW = 0.3  # Half the base of the triangle that averages samples, in steps.
_PHASE_GAIN, _RATE_GAIN = 0.2, 0.03  # In steps, per unit of the gate's error.
_CLOCK_ERRORS = -2e-3, 2e-3
_MOST_ROUGHNESS = 0.6
_SEARCH_PHASES = 8


class Steps(NamedTuple):
    values: Complex
    centres: Real  # In samples from the first.
    is_locked: bool


class StepClock:
    """Assumes that the signal is flat for about half of each step, and differs between steps."""

    def __init__(self, samples_per_step: float) -> None:
        self._nominal = self._period = samples_per_step
        self._half = _WINDOW * samples_per_step
        self._taps = np.arange(-math.ceil(self._half) + 1, math.ceil(self._half) + 1)
        self._samples: Complex = np.empty(0, np.complex64)
        self._first = 0  # The number of the first sample kept.
        self._centre = samples_per_step  # Of the next step.
        self._is_locked = False

    def process(self, samples: Complex) -> Iterator[Steps]:
        self._samples = np.append(self._samples, np.where(np.isfinite(samples), samples, np.nan))
        end = self._first + len(self._samples)
        while self._centre + (_STEPS_AT_ONCE + 2) * self._period + 2 < end:
            yield self._next_steps()
        spent = max(0, int(self._centre - self._nominal) - 1 - self._first)
        self._samples, self._first = self._samples[spent:], self._first + spent

    def _next_steps(self) -> Steps:
        centres = self._centre + self._period * np.arange(_STEPS_AT_ONCE + 1)
        if not self._is_locked:
            shifts = self._period * np.arange(_SEARCH_PHASES) / _SEARCH_PHASES
            centres += min(shifts, key=lambda shift: self._roughness(centres + shift))
        self._is_locked = self._roughness(centres) < _MOST_ROUGHNESS
        values = self._at(centres)
        self._centre = centres[-1]
        if self._is_locked:
            # The gate between two steps is as far from the one as from the other, if on time.
            gates = self._at(centres[:-1] + self._period / 2)
            early, late = _power(gates - values[:-1]), _power(values[1:] - gates)
            error = np.clip((late - early) / (2 * _power(np.diff(values)) + 1e-300), -1, 1)
            self._centre += _PHASE_GAIN * error * self._period
            ratio = self._period / self._nominal + _RATE_GAIN * error / _STEPS_AT_ONCE
            self._period = self._nominal * (1 + np.clip(ratio - 1, *_CLOCK_ERRORS))
        return Steps(values[:-1], centres[:-1], self._is_locked)

    def _roughness(self, centres: Real) -> float:
        """The change within steps over that between them. Noise gives 1."""
        before, after = (self._at(centres + side * self._period / 4) for side in (-1, 1))
        within, between = _power((after - before)[:-1]), _power(before[1:] - after[:-1])
        # The floor is for a constant, of which the windows leave only rounding errors.
        return within / between if between > 1e-12 * _power(after) else math.inf

    def _at(self, places: Real) -> Complex:
        indices = np.floor(places).astype(np.int64)[:, None] + self._taps
        weights = np.maximum(0, self._half - abs(indices - places[:, None]))
        return (weights * self._samples[indices - self._first]).sum(1) / weights.sum(1)


def _power(values: Complex) -> float:
    return float(np.vdot(values, values).real)

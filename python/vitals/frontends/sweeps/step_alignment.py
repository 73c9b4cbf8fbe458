"""Turns the samples of a free-running sweep, which has no sync line, into sweeps."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.arrays import Complex, Real
from ...core.choices import MAX_STEPS
from ...core.errors import check_range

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
    """Finds the steps of a free-running sweep in its samples, with an early-late gate.

    After Foroughian 2021, 4.2, which picks the flattest sample of each step. One noisy step can
    mislead that rule, so here the errors of many steps steer a loop that also learns the clock's
    rate, and the settled samples are averaged.

    Assumes that the signal is flat for about half of each step, and differs between steps.
    """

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


_SEARCH_SWEEPS, _SEARCH_STEPS = 8, 512  # The first step is sought in at least this much.
_MOST_ECHOES = 16
_SLIP_SHARE = 0.25
_LEAD = 1.3  # The next best cut's error over the best's.


class Sweep(NamedTuple):
    t: float  # Of its middle, from the first sample.
    steps: Complex
    fault: str  # Empty, or why the steps are NaN.


def first_step(cycle: Complex) -> int | None:
    """Where a sweep starts, in its steps as seen from an unknown one.

    Echoes are complex exponentials along a sweep, so each step follows linearly from those
    before it, and from those after it, except across the jump back to the first frequency. The
    start is the cut that leaves the least error of prediction. None if a cut elsewhere does about
    as well. One beside it may, which spoils only the step that range windows weight least.
    """
    n = len(cycle)
    order = min(n // 3, _MOST_ECHOES)
    cycle = cycle / (np.linalg.norm(cycle) or 1)
    runs = cycle[(np.arange(n + order)[:, None] + np.arange(-order, 1)) % n]
    products = runs[:, :, None].conj() * runs[:, None]
    sums = np.cumsum(np.concatenate([0 * products[:1], products]), axis=0)
    uncut = sums[n] - (sums[order : order + n] - sums[:n])
    both_ways = uncut + uncut[:, ::-1, ::-1].conj() + 1e-12 * np.eye(order + 1)
    fits = np.linalg.inv(both_ways)[:, 0, 0].real
    best = int(fits.argmax())
    return best if fits[best] > _LEAD * np.roll(fits, -best)[2:-1].max() else None


class StepAligner:
    """Sweeps are held back by one, so that one in which the stream slips is not given as good."""

    def __init__(self, samp_rate: float, n_steps: int, sweep_rate: float) -> None:
        check_range("the number of steps", n_steps, 16, MAX_STEPS)
        check_range("the sweep rate in Hz", sweep_rate, 1, 10_000)
        samples_per_step = samp_rate / sweep_rate / n_steps
        check_range("the number of samples in a step", samples_per_step, 4, 10_000)
        self._samp_rate, self._n = samp_rate, n_steps
        self._search_sweeps = max(_SEARCH_SWEEPS, math.ceil(_SEARCH_STEPS / n_steps))
        self._clock = StepClock(samples_per_step)
        self._values: Complex = np.empty(0, complex)
        self._centres: Real = np.empty(0)
        self._n_spoilt = 0  # Of those steps, from the first.
        self._is_framed = False
        self._recent: list[Sweep] = []  # The last one given, and the one held back.

    def process(self, samples: Complex) -> Iterator[Sweep]:
        for steps in self._clock.process(samples):
            yield from self._add(steps)

    def _add(self, steps: Steps) -> Iterator[Sweep]:
        self._values = np.concatenate([self._values, steps.values])
        self._centres = np.concatenate([self._centres, steps.centres])
        if not steps.is_locked:
            is_finite = np.isfinite(steps.values).all()
            yield from self._lose("no steps can be seen" if is_finite else "samples are missing")
            return
        n_searched = self._search_sweeps * self._n
        if not self._is_framed and len(self._values) >= self._n_spoilt + n_searched:
            cycle = self._values[self._n_spoilt :][:n_searched].reshape(-1, self._n).mean(axis=0)
            if (first := first_step(cycle)) is None:
                yield from self._lose("the first step cannot be told")
                return
            self._drop(self._n_spoilt + first)
            self._is_framed = True
        while self._is_framed and len(self._values) >= self._n:
            if self._recent and _has_slipped(self._recent[0].steps, self._values[: self._n]):
                yield from self._lose("the steps have slipped")
                return
            yield from self._recent[-1:]
            self._recent = [*self._recent[-1:], self._take()]

    def _lose(self, fault: str) -> Iterator[Sweep]:
        lost = self._recent[-1:]
        while len(self._values) >= self._n:
            lost.append(self._take())
        self._recent, self._is_framed, self._n_spoilt = [], False, len(self._values)
        for sweep in lost:
            yield Sweep(sweep.t, np.full(self._n, complex(math.nan, math.nan), np.complex64), fault)

    def _take(self) -> Sweep:
        t = float(self._centres[0] + self._centres[self._n - 1]) / 2 / self._samp_rate
        sweep = Sweep(t, self._values[: self._n].astype(np.complex64), "")
        self._drop(self._n)
        return sweep

    def _drop(self, n_steps: int) -> None:
        self._values, self._centres = self._values[n_steps:], self._centres[n_steps:]


def _has_slipped(earlier: Complex, later: Complex) -> bool:
    """Whether the two are far more alike once one is rotated by whole steps."""
    both = np.array([earlier, later], complex)
    spectra = np.fft.fft(both - both.mean(axis=1, keepdims=True))
    likeness = np.fft.ifft(spectra[0].conj() * spectra[1]).real
    distances = np.vdot(spectra, spectra).real / len(later) - 2 * likeness
    # A lone echo can repeat within a sweep, and then rounding decides between equals.
    return bool(distances[1:].min() + 1e-9 * abs(likeness).max() < _SLIP_SHARE * distances[0])

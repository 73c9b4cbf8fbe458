"""Splits the samples of one receiver behind an antenna switch (Yavari 2015, 6.4)."""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from ...core.arrays import Complex, Real
from ...core.choices import MAX_ANTENNAS
from ...core.errors import InputError, check_range
from ...core.findings import Cause
from ...dsp.windows import hann, vertex
from ..cw import Downconverter, check_tuning
from .base import LOST, SetupStep, check_inputs, settled_rate

CLOCK_TOLERANCE = 0.02
# The part of a dwell that is used. The receiver settles before it, and the timing may be out.
_FROM, _TO = 0.2, 0.88
_TAPER = 0.15
_LEAST_LINE = 0.3  # The share of the steps' power that must come on the beat.


class Dwells(NamedTuple):
    """Whole dwells, one after another. Times are in samples."""

    first_edge: float
    length: float
    levels: Complex
    scatter: Real  # The variance inside each.

    @property
    def first_centre(self) -> float:
        return self.first_edge + (_FROM + _TO) / 2 * self.length


def dwells_of(x: Complex, usual_length: float) -> Dwells | None:
    """None unless x steps about once in usual_length samples."""
    if (clock := _clock_of(x, usual_length)) is None:
        return None
    edge, length = clock
    edge = (edge + _FROM * length) % length - _FROM * length
    n = int((len(x) - 1 - edge) / length + 1 - _TO)
    position = (np.arange(len(x)) - edge) / length
    index = np.clip(position, 0, n).astype(int)
    # Hard ends would make the rest of a transient beat with the sample clock, like a breath.
    inside = np.minimum(position - index - _FROM, _TO - position + index)
    weights = np.sin(np.pi / 2 * np.clip(inside / _TAPER, 0, 1)) ** 2
    totals = np.maximum(np.bincount(index, weights, n + 1), 1e-300)

    def means(values: Real) -> Real:
        return np.bincount(index, weights * values, n + 1) / totals

    levels = means(x.real) + 1j * means(x.imag)
    return Dwells(edge, length, levels[:n], means(np.abs(x - levels[index]) ** 2)[:n])


def _clock_of(x: Complex, usual_length: float) -> tuple[float, float] | None:
    """The time of one step, and the time between two."""
    reach = max(1, int(usual_length / 10))
    sums = np.append(0, np.cumsum(x - x.mean()))
    steps = np.abs(sums[2 * reach :] - 2 * sums[reach:-reach] + sums[: -2 * reach]) ** 2
    window = hann(len(steps))
    total = np.dot(steps, window)
    steps = (steps - total / window.sum()) * window
    n_fft = fft.next_fast_len(4 * len(steps), real=True)
    spectrum = np.abs(fft.rfft(steps, n_fft))
    usual_bin = n_fft / usual_length
    low, high = (round(usual_bin * (1 + side * CLOCK_TOLERANCE)) + side for side in (-1, 1))
    peak = low + int(spectrum[low : high + 1].argmax())
    if peak in (low, high) or not spectrum[peak] > _LEAST_LINE * total:
        return None
    length = n_fft / float(vertex(spectrum / spectrum[peak], peak))
    line = np.sum(steps * np.exp(2j * np.pi / length * np.arange(len(steps))))
    return float(np.angle(line)) / (2 * np.pi) * length + reach - 0.5, length


ORDERS = ("unknown", "start", "idle")


_FRAME_S, _LEAST_CYCLES = 0.1, 8
_MARGIN = 3  # Cycles on each side of a frame, for interpolation.
_LEAST_DWELL, _MOST_DWELL = 8, 100  # In samples. A faster stream is decimated.
_ALIKE = 0.1  # The squared distance to the right turn of a cycle, over that to the next best.
_IDLE = 0.1
_SYNCHRONISED = 0.25  # Of a dwell.


class SwitchedArray(SetupStep):
    """switch_rate is dwells a second, and may be 2 % out.

    Each frame finds its own timing, so a drifting clock and dropped samples leave nothing
    behind. An antenna is known again by its level, because each has its own leakage. order
    says which is the first: the one at the first sample ("start"), or the one after an extra,
    terminated slot ("idle"). If it is "unknown", the outputs are no line and give no angle.
    """

    def __init__(
        self,
        samp_rate: float,
        if_freq: float,
        out_rate: float,
        n_inputs: int,
        *,
        n_antennas: int,
        switch_rate: float,
        order: str = "unknown",
    ) -> None:
        check_inputs(n_inputs, 1, "one receiver")
        check_tuning(samp_rate, if_freq)
        check_range("the number of antennas", n_antennas, 2, MAX_ANTENNAS)
        if order not in ORDERS:
            raise InputError(f"the order must be one of {', '.join(ORDERS)}, got '{order}'")
        self._order, self._n_slots = order, n_antennas + (order == "idle")
        if not 20 * self._n_slots <= switch_rate <= samp_rate / _LEAST_DWELL:
            raise InputError(
                f"the switch must visit each antenna 20 times a second and stay for "
                f"{_LEAST_DWELL} samples, and {switch_rate:g} Hz does not; check both rates"
            )
        cycle_rate = switch_rate / self._n_slots
        super().__init__(samp_rate, settled_rate(out_rate, cycle_rate), 1, n_antennas)
        self.is_line = order != "unknown"
        rate = min(samp_rate, _MOST_DWELL * switch_rate)
        # At the full rate, a down-converter's filter would only lengthen the transients.
        tuned_hz = if_freq if rate < samp_rate else 0.0
        self._tuner = Downconverter(samp_rate, tuned_hz, rate, 1)
        self._turns = (if_freq - tuned_hz) / rate
        self._resampler = Downconverter(cycle_rate, 0.0, self.out_rate, n_antennas)
        self._outputs_per_cycle = self.out_rate / cycle_rate
        self._cycle = rate / cycle_rate
        self._frame = max(_LEAST_CYCLES, round(_FRAME_S * cycle_rate))
        self._pending, self._n_dropped, self._n_cycles = np.empty(0, np.complex64), 0, 0
        self._levels: Complex | None = None  # The last good cycle, in the outputs' order.

    def process(self, samples: Complex) -> Complex:
        self._pending = np.concatenate([self._pending, self._tuner.process(samples)[:, 0]])
        frames = [np.empty((0, self.n_outputs), complex)]
        while (end := self._index_of(self._frame + _MARGIN - 1)) <= len(self._pending):
            frames.append(self._split(self._pending[:end]))
            self._n_cycles += self._frame
            done = max(0, self._index_of(-_MARGIN))
            self._pending, self._n_dropped = self._pending[done:], self._n_dropped + done
        return self._resampler.process(np.concatenate(frames).astype(np.complex64))

    def _index_of(self, cycles: int) -> int:
        return math.floor((self._n_cycles + cycles) * self._cycle) - self._n_dropped

    def _split(self, x: Complex) -> Complex:
        frame, reason = np.full((self._frame, self.n_outputs), LOST), None
        if np.isfinite(x).all():
            turns = self._turns * (self._n_dropped + np.arange(len(x)))
            dwells = dwells_of(x * np.exp(-2j * np.pi * turns), self._cycle / self._n_slots)
            if dwells is None or not _is_steady(dwells, self._n_slots):
                reason = Cause.NO_SWITCHING.reason
            elif (first := self._first_antenna(dwells)) is None:
                reason = (
                    Cause.NO_IDLE_SLOT.reason
                    if self._order == "idle"
                    else Cause.NO_FIRST_ANTENNA.reason
                )
            else:
                frame = self._aligned(dwells, first)
        self._tell(round(self._n_cycles * self._outputs_per_cycle), reason)
        return frame

    def _first_antenna(self, dwells: Dwells) -> int | None:
        """Which of the first dwells is antenna 0."""
        cycles = _cycles(dwells.levels, self._n_slots)
        first = None if self._levels is None else _matching_turn(cycles[0], self._levels)
        if first is None and self._order == "idle":
            sizes = np.abs(cycles).mean(axis=0)
            if sizes.min() < _IDLE * np.sort(sizes)[1]:
                first = (int(sizes.argmin()) + 1) % self._n_slots
        elif first is None and self._order == "unknown":
            first = 0
        elif not self._n_cycles:
            offset = dwells.first_edge / dwells.length
            if abs(offset - round(offset)) < _SYNCHRONISED:
                first = -round(offset) % self._n_slots
        if first is not None:
            self._levels = np.roll(cycles[-1], -first)
        return first

    def _aligned(self, dwells: Dwells, first: int) -> Complex:
        """Each antenna was heard at its own moments, and is interpolated to common ones."""
        times = (self._n_cycles + np.arange(self._frame)) * self._cycle - self._n_dropped
        positions = (times - dwells.first_centre) / dwells.length
        slots = (first + np.arange(self.n_outputs)) % self._n_slots
        return np.column_stack(
            [
                _cubic(dwells.levels[s :: self._n_slots], (positions - s) / self._n_slots)
                for s in slots
            ]
        )


def _cycles(values: Complex, n_slots: int) -> Complex:
    return values[: len(values) // n_slots * n_slots].reshape(-1, n_slots)


def _is_steady(dwells: Dwells, n_slots: int) -> bool:
    """Dropped samples put a step inside a dwell, or another antenna in a slot."""
    levels, scatter = dwells.levels, dwells.scatter
    contrast = np.mean(np.abs(np.diff(levels)) ** 2)
    changes = np.abs(levels[n_slots:] - levels[:-n_slots]) ** 2
    usual = np.resize(np.median(_cycles(scatter, n_slots), axis=0), len(scatter))
    return bool(
        changes.max() < _ALIKE * contrast and (scatter < 20 * usual + 1e-4 * contrast).all()
    )


def _matching_turn(cycle: Complex, known: Complex) -> int | None:
    """How far a cycle must be turned to be the known one, if that is beyond doubt."""
    turned = cycle[np.add.outer(*[np.arange(len(cycle))] * 2) % len(cycle)]
    plain = np.sum(np.abs(turned - known) ** 2, axis=1)
    # A receiver that was retuned, or whose gain was changed, scales all antennas alike.
    power = np.sum(np.abs(cycle) ** 2) * np.sum(np.abs(known) ** 2)
    scaled = 1 + 1e-3 - np.abs(np.sum(turned * known.conj(), axis=1)) ** 2 / power
    for distances in scaled, plain:
        if distances.min() < _ALIKE * np.sort(distances)[1]:
            return int(distances.argmin())
    return None


def _cubic(values: Complex, positions: Real) -> Complex:
    """Lagrange's interpolation. It is local, so neighbouring frames agree."""
    positions = np.clip(positions, 0, len(values) - 1)
    start = np.clip(positions.astype(int) - 1, 0, len(values) - 4)
    u = positions - start
    a, b, c, d = (values[start + i] for i in range(4))
    return a + u * (b - a + (u - 1) / 2 * (c - 2 * b + a + (u - 2) / 3 * (d - 3 * (c - b) - a)))

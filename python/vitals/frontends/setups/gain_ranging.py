"""Gain ranging: an offset and a gain before a coarse converter, and their removal."""

import math
from collections import deque

import numpy as np

from ...core.arrays import Complex
from ...core.errors import check_range
from ...core.findings import Cause
from ...dsp.gain_control import HOP_S, GainControl, Setting, check_converter, is_clipped
from ...dsp.hops import Hops
from ..cw import Downconverter
from .base import LOST, SetupStep, check_inputs, check_no_if, settled_rate

_SETTLE_S = 0.008
_SLOPE_S = 0.02


class RangeStitcher(SetupStep):
    """Joins a signal across the steps of gain ranging (Boric-Lubecke et al. 2008, [0207], [0211]).

    The converter's samples, the offset and the gain in; offset + samples / gain out.

    The hardware may obey up to latency_s after the second and third inputs change, so the step
    is looked for in the samples. It never obeys exactly, so what is left of the step is taken
    out too. The first offset is left off, where it would use up the precision.
    """

    def __init__(
        self,
        samp_rate: float,
        if_freq: float,
        out_rate: float,
        n_inputs: int,
        *,
        full_scale: float = 1.0,
        latency_s: float = 0.1,
    ) -> None:
        check_inputs(n_inputs, 3, "the converter's samples, the offset and the gain")
        check_no_if(if_freq)
        check_range("the sample rate", samp_rate, 100, 1e6)
        check_converter(full_scale, latency_s)
        super().__init__(samp_rate, settled_rate(out_rate, samp_rate), 3, 1)
        self._full_scale, self._hops = full_scale, Hops(HOP_S * samp_rate)
        self._tuner = Downconverter(samp_rate, 0.0, self.out_rate, 1)
        self._n_late = math.ceil(latency_s * samp_rate)
        self._n_settle, self._n_slope = (math.ceil(s * samp_rate) for s in (_SETTLE_S, _SLOPE_S))
        self._n_ahead = self._n_late + 2 * self._n_settle + self._n_slope + 2
        self._waiting = np.empty((0, 3), complex)
        self._past = np.full(self._n_slope + 1, LOST)
        self._setting: Complex | None = None
        self._shift: complex | None = None
        self._n_done = 0

    def process(self, samples: Complex) -> Complex:
        pieces = [np.empty(0, complex)]
        for hop in self._hops.cut(samples):
            self._waiting = np.concatenate([self._waiting, hop])
            while len(self._waiting) >= self._n_ahead + self._hops.size:
                pieces.append(piece := self._next())
                clipped = np.flatnonzero(
                    is_clipped(self._waiting[: len(piece), 0], self._full_scale)
                )
                at = (self._n_done + clipped[:1].sum()) * self.out_rate / self.samp_rate
                self._tell(int(at), Cause.CONVERTER_CLIPPING.reason if len(clipped) else None)
                self._past = np.concatenate([self._past, piece])[-len(self._past) :]
                self._waiting, self._n_done = self._waiting[len(piece) :], self._n_done + len(piece)
        return self._tuner.process(np.concatenate(pieces).astype(np.complex64)[:, None])

    def _next(self) -> Complex:
        """The first of the waiting samples, as far as the next change or across it."""
        rows = self._waiting[: self._hops.size]
        is_known = np.isfinite(rows[:, 1:]).all(axis=1) & (rows[:, 2].real > 0)
        if not is_known[0]:
            return np.full(np.append(is_known, True).argmax(), LOST)
        if self._setting is None:
            self._setting = rows[0, 1:]
        if n := np.append((rows[:, 1:] != self._setting).any(axis=1), True).argmax():
            return self._undone(rows[:n, 0])
        return self._across(self._waiting[: self._n_ahead])

    def _undone(self, samples: Complex) -> Complex:
        assert self._setting is not None
        signal = self._setting[0] + samples / self._setting[1].real
        signal[is_clipped(samples, self._full_scale)] = LOST
        if self._shift is None and np.isfinite(signal).any():
            self._shift = -signal[np.isfinite(signal)][0]
        return np.asarray(signal + (self._shift or 0))

    def _across(self, rows: Complex) -> Complex:
        n_past, n_slope = len(self._past), self._n_slope
        old = np.concatenate([self._past, self._undone(rows[:, 0])])
        self._setting = rows[0, 1:]
        new = np.concatenate([self._past, self._undone(rows[:, 0])])
        n_most = self._n_late + 2 * self._n_settle
        if not (np.isfinite(old[: n_past + 1]).all() and np.isfinite(new[n_past + n_most :]).all()):
            return np.full(n_most, LOST)
        # Before the step the old setting gives a steady signal, and after it the new one does.
        last, first = self._step(old, new)
        if not (np.isfinite(old[: last + 1]).all() and np.isfinite(new[first:]).all()):
            return np.full(n_most, LOST)
        slope = (old[last] - old[last - n_slope] + new[first + n_slope] - new[first]) / (
            2 * n_slope
        )
        bridge = old[last] + slope * np.arange(1, first - last + 1)
        self._shift = (self._shift or 0) + bridge[-1] - new[first]
        return np.concatenate([old[n_past : last + 1], bridge])

    def _step(self, old: Complex, new: Complex) -> tuple[int, int]:
        """The last sample that is surely of the old setting, and the first that has settled."""
        n_past = len(self._past)
        lasts = n_past - 1 + np.arange(self._n_late + self._n_settle)
        firsts = lasts + self._n_settle + 1
        # A wrong setting is far from the signal that came before the change, or that follows it.
        costs = [
            np.cumsum(np.minimum(np.nan_to_num(np.abs(np.diff(x)), nan=np.inf), self._full_scale))
            for x in (old, new)
        ]
        totals = costs[0][lasts - 1] + np.abs(new[firsts] - old[lasts]) - costs[1][firsts - 1]
        best = int(np.nan_to_num(totals, nan=np.inf).argmin())
        return int(lasts[best]), int(firsts[best])


class GainRanger(SetupStep):
    """Runs the gain-ranging loop on a stream (Boric-Lubecke et al. 2008, [0208-0214]).

    The converter's samples in; they, and the offset and gain last asked for, out.

    Those are the inputs of RangeStitcher. commands holds the settings that are still to be sent.
    """

    def __init__(
        self,
        samp_rate: float,
        full_scale: float,
        max_gain: float,
        offset_step: float,
        latency_s: float,
    ) -> None:
        check_range("the sample rate", samp_rate, 100, 1e6)
        super().__init__(samp_rate, samp_rate, 1, 3)
        self._hops = Hops(HOP_S * samp_rate)
        hop_s = self._hops.size / samp_rate
        self._loop = GainControl(hop_s, full_scale, max_gain, offset_step, latency_s)
        self.commands: deque[Setting] = deque([self._loop.setting], maxlen=4096)

    def process(self, samples: Complex) -> Complex:
        pieces = [np.empty((0, 3), complex)]
        for hop in self._hops.cut(samples[:, 0]):
            before = self._loop.setting
            pieces.append(np.column_stack([hop, np.tile(before, (len(hop), 1))]))
            if self._loop.update(hop) != before:
                self.commands.append(self._loop.setting)
        return np.concatenate(pieces).astype(np.complex64)

"""Runs the gain-ranging loop on a stream (Boric-Lubecke et al. 2008, [0208-0214])."""

from collections import deque

import numpy as np

from ..core.arrays import Complex
from ..core.errors import check_range
from ..dsp.hops import Hops
from ..dsp.range_loop import HOP_S, RangeLoop, Setting
from .setup_stage import SetupStage


class GainRanger(SetupStage):
    """The converter's samples in; they, and the offset and gain last asked for, out.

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
        self._loop = RangeLoop(hop_s, full_scale, max_gain, offset_step, latency_s)
        self.commands: deque[Setting] = deque([self._loop.setting], maxlen=4096)

    def process(self, samples: Complex) -> Complex:
        pieces = [np.empty((0, 3), complex)]
        for hop in self._hops.cut(samples[:, 0]):
            before = self._loop.setting
            pieces.append(np.column_stack([hop, np.tile(before, (len(hop), 1))]))
            if self._loop.update(hop) != before:
                self.commands.append(self._loop.setting)
        return np.concatenate(pieces).astype(np.complex64)

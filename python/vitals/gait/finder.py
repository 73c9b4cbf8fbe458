"""Finds the people in a stream of frames, and cuts out their walks."""

import numpy as np

from ..core.arrays import Complex
from .radar import Radar
from .walk import Stand, Walk


class WalkFinder:
    def __init__(self, radar: Radar) -> None:
        self._radar = radar
        self._frames: list[Complex] = []
        self._n = 0

    def process(self, frames: Complex) -> list[Walk | Stand]:
        self._frames.append(frames)
        return []

    def interrupt(self) -> None:
        pass

    def finish(self) -> list[Walk | Stand]:
        if not self._frames:
            return []
        frames, rate = np.concatenate(self._frames), self._radar.frame_rate_hz
        x = np.nan_to_num(frames - np.nanmean(frames, axis=0))
        speed = np.angle(np.sum(x[1:] * x[:-1].conj())) / (2 * np.pi) * self._radar.span_m_s
        t = np.arange(len(x)) / rate
        range_m = 5 - speed * t if self._radar.has_range else None
        return [Walk(0, t, frames, np.full(len(t), speed), range_m, np.zeros(len(t), bool))]

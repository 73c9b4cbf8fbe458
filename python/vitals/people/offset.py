"""Notices a tone that is off its frequency. Its leakage then circles, and looks like breaths."""

import numpy as np

from ..core.arrays import Complex
from ..dsp.windows import block_means
from .trace import TRACE_RATE

_RATE = 10
_SHORTEST_S, _LONGEST_S = 5, 16
_EVEN = 0.3  # The spread of the speed over its mean. A chest stops twice in each breath.


class OffsetDetector:
    def __init__(self) -> None:
        self._recent = np.empty(0, complex)

    def is_off(self, second: Complex) -> bool:
        """Call this with each second at TRACE_RATE."""
        slow = block_means(second, TRACE_RATE // _RATE)
        self._recent = np.append(self._recent, slow)[-_LONGEST_S * _RATE :]
        if len(self._recent) < _SHORTEST_S * _RATE:
            return False
        steps = np.diff(self._recent)
        speeds, turns = np.abs(steps), np.angle(steps[1:] * steps[:-1].conj())
        is_one_way = abs(turns.sum()) > max(np.pi, 0.5 * np.abs(turns).sum())
        return bool(is_one_way and speeds.std() < _EVEN * speeds.mean())

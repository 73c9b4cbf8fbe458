"""Whether a place has been empty lately, from how much its echo changes in each second."""

import math
from collections import deque

import numpy as np

from ..core.arrays import Complex
from ..dsp.windows import block_means, variance
from .trace import TRACE_S

_SILENT, _VACANT_S = 0.03, 3  # Of a person's usual movement, in power. A pause is shorter.
_LEAVING_S = 2  # From someone's last movement to the silence.
_RATE = 10  # Samples a second that hold a chest's movement, and little noise.
_RECENT_S = 6


class Occupancy:
    """Nobody leaves without moving, so only a silence that follows a movement is a vacancy."""

    def __init__(self) -> None:
        self.vacant_s = 0  # For how long it has been so.
        self._powers: deque[tuple[int, float]] = deque(maxlen=TRACE_S)
        self._calm: deque[float] = deque(maxlen=TRACE_S)
        self._moved_s = -math.inf

    def has_newcomer(self, t: int, channel: Complex, is_moving: bool) -> bool:
        """Take a second of the channel, and tell whether it ends a vacancy."""
        slow = block_means(channel.astype(complex), max(1, len(channel) // _RATE))
        if len(slow) < 2:
            return False
        self._powers.append((t, power := variance(slow.real) + variance(slow.imag)))
        self._moved_s = t if is_moving else self._moved_s
        may_have_left = self.vacant_s or t - self._moved_s <= _LEAVING_S
        if may_have_left and self._calm and power < _SILENT * np.median(list(self._calm)):
            self.vacant_s += 1
            return False
        is_new, self.vacant_s = self.vacant_s >= _VACANT_S, 0
        if is_new:
            self._calm.clear()
        elif not is_moving:
            self._calm.append(power)
        return is_new

    def was_occupied(self, since_s: float) -> bool:
        """Whether whoever is here now has been since that time."""
        powers = [power for t, power in self._powers if t > since_s]
        least = _SILENT * np.median(powers[-_RECENT_S:] or [0])
        ends = range(_VACANT_S, len(powers) + 1)
        return all(max(powers[end - _VACANT_S : end]) >= least for end in ends)

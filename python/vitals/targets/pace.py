"""Spaces out work that keeps giving the same answer."""

import math


class Pace:
    """Each wait is a share of the time for which nothing has changed, up to longest_s."""

    def __init__(self, longest_s: int, share: float = 0.25) -> None:
        self._longest_s, self._share = longest_s, share
        self._asked_s, self._steady_from_s, self._next_s = 0, math.inf, -math.inf

    def is_due(self, t: int) -> bool:
        """Ask each second. After one that was left out, nothing is known to be steady."""
        if t > self._asked_s + 1:
            self.restart()
        self._asked_s = t
        return t >= self._next_s

    def note(self, t: int, is_steady: bool) -> None:
        """Whether the work has found the same again."""
        if not is_steady:
            self.restart()
            return
        self._steady_from_s = min(self._steady_from_s, t)
        self._next_s = t + min(self._share * (t - self._steady_from_s), self._longest_s)

    def restart(self) -> None:
        self._steady_from_s, self._next_s = math.inf, -math.inf

"""Cancels a hand-held radar's shake by a wall's echo (Boric-Lubecke et al. 2008, [0113])."""

import numpy as np

from ..core.arrays import Complex, Samples
from ..core.findings import Cause
from ..dsp.windows import block_means
from .swing import moves, swing
from .two_views import TwoViews, robust_slope

_LEAST_WALL = 0.2  # The second antenna's swing over the first's. Less is the person's echo.
# The output's swing over the input's. Under the first it is never trusted, and over the second
# there was little to cancel.
_LEAST_RESIDUE, _MOST_RESIDUE = 0.02, 0.4
_OPEN_AT, _CLOSE_AT = 1.9, 1.2
_FAR = 1e3
_FIT_RATE, _JERK_RATE = 25, 10
_JUDGE_S = 8


class ShakeCanceller(TwoViews):
    """The first antenna faces the person, and the second a wall in nearly the same direction.

    The shake turns every echo alike, but not the leakage. With both leakages taken off, the
    ratio of the channels is what a radar at rest would give.
    """

    def _forget(self) -> None:
        super()._forget()
        self._leakage, self._centre, self._radius = 0j, 0j, 0.0

    def _refit(self, views: Complex, centres: list[complex | None]) -> str | None:
        person, wall = views.T
        if swing(wall, self.out_rate) <= _LEAST_WALL * swing(person, self.out_rate):
            self._radius = 0.0
            return None
        # An arc that is too short to show its centre is as good as straight.
        self._centre = wall.mean() + _FAR * wall.std() if centres[1] is None else centres[1]
        self._radius = float(np.abs(wall - self._centre).mean())
        _, back = self._turned_back(views)
        # The person and the wall together lie on no circle. Their leakage is the offset that
        # leaves the least movement.
        size = max(1, round(self.out_rate / _FIT_RATE))
        self._leakage = robust_slope(
            *(np.diff(block_means(x, size)) for x in (person * back, back))
        )
        n = round(_JUDGE_S * self.out_rate)
        left = (person - self._leakage) * back
        return (
            Cause.ONLY_SHAKE.reason
            if self._may_be_shake(person[-n:], left[-n:], back[-n:])
            else None
        )

    def _may_be_shake(self, before: Complex, after: Complex, back: Complex) -> bool:
        """What echoes from other directions leave is as jerky as the shake. A chest is smoother."""
        rate = self.out_rate
        share = swing(after, rate) / max(swing(before, rate), 1e-100)
        if share > _MOST_RESIDUE or not moves(after, rate):
            return False
        margin = _OPEN_AT if self._doubt else _CLOSE_AT
        shake = np.unwrap(np.angle(back))
        return share < _LEAST_RESIDUE or margin * self._jerk(after) > self._jerk(shake)

    def _jerk(self, signal: Samples) -> float:
        """Quick changes over slow ones. A median passes over the heartbeats."""
        points = block_means(signal, max(1, round(self.out_rate / _JERK_RATE)))
        slow = max(swing(signal, self.out_rate), 1e-100)
        return float(np.median(np.abs(np.diff(points, 2)))) / slow

    def _turned_back(self, views: Complex) -> tuple[Complex, Complex]:
        echo, wall = views[:, 0] - self._leakage, views[:, 1] - self._centre
        if not self._radius:
            return echo, np.ones_like(echo)
        return echo, self._radius / np.where(wall == 0, self._radius, wall)

"""Cancels a hand-held radar's shake by a wall's echo (Boric-Lubecke et al. 2008, [0113])."""

import numpy as np

from ..core.arrays import Complex
from ..dsp.windows import block_means
from .shake_gate import ONLY_SHAKE
from .swing import moves, swing
from .two_views import TwoViews, robust_slope

_LEAST_WALL = 0.2  # The second antenna's swing over the first's. Less is the person's echo.
_LEAST_LEFT = 0.02, 0.4  # Bounds on the output's swing over the input's that a person needs.
_OPEN_AT, _CLOSE_AT = 2.3, 1.4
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
        return ONLY_SHAKE if self._may_be_shake(person[-n:], left[-n:]) else None

    def _may_be_shake(self, before: Complex, after: Complex) -> bool:
        """Echoes from other directions leave as much of the slow shake as of the quick.

        A chest adds far more to the slow part.
        """
        rate = self.out_rate
        size = max(1, round(rate / _JERK_RATE))
        # A median passes over the heartbeats.
        jerks = [np.median(np.abs(np.diff(block_means(x, size), 2))) for x in (before, after)]
        margin = _OPEN_AT if self._doubt else _CLOSE_AT
        least = np.clip(margin * jerks[1] / max(jerks[0], 1e-100), *_LEAST_LEFT)
        return bool(swing(after, rate) < least * swing(before, rate)) and moves(after, rate)

    def _turned_back(self, views: Complex) -> tuple[Complex, Complex]:
        echo, wall = views[:, 0] - self._leakage, views[:, 1] - self._centre
        if not self._radius:
            return echo, np.ones_like(echo)
        return echo, self._radius / np.where(wall == 0, self._radius, wall)

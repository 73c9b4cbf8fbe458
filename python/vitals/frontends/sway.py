"""Cancels a body's sway with a second view of it (Khunti 2013, 5.1.1)."""

import numpy as np

from ..core.arrays import Complex
from ..core.errors import InputError
from ..core.findings import Cause
from .swing import STEP_S, moves, swing
from .two_views import TwoViews, robust_slope

VIEWS = ("back", "abdomen")


_SWAYING = 0.3  # The second view's swing over the first's. A back breathes less than that.
_WORSE = 1.5
_FADED = 0.5
_RATIO_S, _BLUR = 15.0, 0.06
_UNEQUAL = 1.35  # A free ratio would cancel the breathing of someone who does not sway.


class SwayCanceller(TwoViews):
    """The first view is of the chest, and the second of the back or the abdomen.

    Sway brings the chest as much nearer as it takes the back away, so their phases are added.
    The abdomen goes with the chest, so its phase is subtracted. Until the sway has shown the
    centres of both arcs, a chest that hardly sways is passed on as it is.
    """

    def __init__(
        self,
        samp_rate: float,
        if_freq: float,
        out_rate: float,
        n_inputs: int,
        *,
        view: str = "back",
    ) -> None:
        if view not in VIEWS:
            raise InputError(f"the view must be one of {', '.join(VIEWS)}, got '{view}'")
        self._sign = 1 if view == "back" else -1
        super().__init__(samp_rate, if_freq, out_rate, n_inputs)

    def _forget(self) -> None:
        super()._forget()
        self._offsets: Complex | None = None
        self._ratio, self._excess = 1.0, 0.0  # Of the chest's sway to the second view's.

    def _refit(self, views: Complex, centres: list[complex | None]) -> str | None:
        chest, other = views.T
        if None in centres:
            is_swaying = swing(other, self.out_rate) > _SWAYING * swing(chest, self.out_rate)
            return (
                Cause.COMPARING_VIEWS.reason if is_swaying and moves(other, self.out_rate) else None
            )
        self._offsets = np.array(centres)
        sizes = np.abs(views - self._offsets)
        # Walking off is cancelled like any sway, and shows only in the echoes' fading.
        if (sizes[-self._hop :].mean(axis=0) < _FADED * np.median(sizes, axis=0)).any():
            self._forget()
            return Cause.COMPARING_VIEWS.reason
        size = max(1, self._hop // 10)
        steps = np.diff(np.unwrap(np.angle(views - self._offsets), axis=0)[::size], axis=0).T
        self._learn_ratio(robust_slope(steps[0], -self._sign * steps[1]).real)
        echo, back = self._turned_back(views)
        before, after = (np.abs(x[size:] - x[:-size]).mean() for x in (echo, echo * back))
        return (
            Cause.ADDS_SWAY.reason
            if after > _WORSE * before and moves(chest, self.out_rate)
            else None
        )

    def _learn_ratio(self, measured: float) -> None:
        """Breathing blurs each measurement, so a mean that is near 1 is taken to be 1."""
        excess = float(np.clip(measured, 1 / _UNEQUAL, _UNEQUAL)) - 1
        self._excess += (excess - self._excess) * STEP_S / _RATIO_S
        self._ratio = 1 + self._excess - float(np.clip(self._excess, -_BLUR, _BLUR))

    def _turned_back(self, views: Complex) -> tuple[Complex, Complex]:
        if self._offsets is None:
            return views[:, 0], np.ones(len(views), complex)
        chest, other = (views - self._offsets).T
        return chest, np.exp(1j * self._sign * self._ratio * np.unwrap(np.angle(other)))

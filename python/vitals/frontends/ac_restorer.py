"""I and Q from an AC-coupled receiver (Yavari 2015, 2.3 and 4.2)."""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import Complex
from ..core.errors import InputError
from .module_stage import ModuleStage
from .noise_budget import Budget
from .setup_stage import check_inputs

ONE_SIDED = "I and Q hold only one signal; check the wiring, or use the set-up 'single'"


class AcRestorer(ModuleStage):
    """corners_hz has one entry for each first-order high-pass that the signal has met."""

    def __init__(
        self,
        samp_rate: float,
        if_freq: float,
        out_rate: float,
        n_inputs: int,
        *,
        corners_hz: Sequence[float],
    ) -> None:
        check_inputs(n_inputs, 1, "one receiver's I and Q")
        if not len(corners_hz):
            raise InputError("no corner is given; name that of each high-pass, in Hz")
        super().__init__(samp_rate, if_freq, out_rate, corners_hz)

    def _doubt(self, restored: Complex, budget: Budget) -> str | None:
        # One channel alone has null points, against which nothing here guards.
        # It may have reached both inputs, so the signal is turned to lie along I.
        coupled = self._recent[:, 0] - self._recent[:, 0].mean()
        moving = self._budgeter.of(coupled * np.exp(-0.5j * np.angle(np.sum(coupled**2)))).moving
        return ONE_SIDED if any(moving) and not all(moving) else None

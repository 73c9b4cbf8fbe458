"""A receiver with one mixer, and so no Q (Yavari 2015, 2.2.1)."""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import Complex
from .module_stage import ModuleStage
from .noise_budget import Budget
from .null_point import NullGate
from .setup_stage import check_inputs

_LEAST_NOISE = 1e-9  # Of the movement's power, in 1 Hz. Less would pass for a broken Q.


class SingleChannelReceiver(ModuleStage):
    """The signal becomes I. Q is made-up noise like I's own, as at a receiver's optimum point.

    Later stages compare I with Q to tell a person from noise, and so still can.
    """

    is_real = True

    def __init__(
        self,
        samp_rate: float,
        if_freq: float,
        out_rate: float,
        n_inputs: int,
        *,
        corners_hz: Sequence[float] = (),
    ) -> None:
        check_inputs(n_inputs, 1, "one real channel")
        super().__init__(samp_rate, if_freq, out_rate, corners_hz)

    def _restart(self) -> None:
        super()._restart()
        self._gate = NullGate(self.out_rate)
        self._rng: np.random.Generator | None = None

    def _completed(self, samples: Complex) -> Complex:
        self._rng = self._rng or np.random.default_rng(0)
        noise = max(self._budget.noise, _LEAST_NOISE * sum(self._budget.moving))
        return samples + 1j * self._rng.normal(0, np.sqrt(noise * self.out_rate / 2), len(samples))

    def _doubt(self, restored: Complex, budget: Budget) -> str | None:
        return self._gate.judge(restored)

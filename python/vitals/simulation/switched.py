"""A line of antennas that share one receiver through a switch."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Complex, Real
from ..core.errors import check_range
from .array import ArrayRoom
from .setup_scene import SetupScene, Wiring

_RINGING = 1.5  # Radians in each time constant.


@dataclass(frozen=True, kw_only=True)
class SwitchedScene(SetupScene):
    """Unless order is "start", the switch is anywhere in its cycle at the first sample."""

    samp_rate: float = 10e3
    n_antennas: int = 4
    switch_rate: float = 400.0
    order: str = "idle"
    clock_ppm: float = 50.0  # How much faster the switch runs than it should.
    settle: float = 0.04  # The receiver's time constant, in dwells.

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("the switch rate", self.switch_rate, 1, self.samp_rate)
        check_range("the clock's error in ppm", self.clock_ppm, -1e5, 1e5)
        check_range("the settling time in dwells", self.settle, 1e-6, 1)

    @property
    def roles(self) -> tuple[str, ...]:
        return ("antenna",)

    @property
    def line_pitch_m(self) -> float:
        return self.pitch_m

    def room(self, rng: np.random.Generator) -> ArrayRoom:
        return ArrayRoom(self, rng)

    def wiring(self, rng: np.random.Generator) -> Wiring:
        n_slots = self.n_antennas + (self.order == "idle")
        start = 0.0 if self.order == "start" else rng.uniform(0, n_slots)

        def switch(echoes: Complex, t: Real) -> Complex:
            slots = np.pad(echoes, ((0, 0), (0, n_slots - self.n_antennas)))
            dwell, age = np.divmod(start + t * self.switch_rate * (1 + 1e-6 * self.clock_ppm), 1)
            now, before = (
                slots[np.arange(len(t)), (dwell.astype(int) - i) % n_slots] for i in (0, 1)
            )
            age /= self.settle
            return (now + (before - now) * np.exp(-age) * np.cos(_RINGING * age))[:, None]

        return switch

"""A scene for a receiver whose I and Q are unequal."""

from dataclasses import dataclass

import numpy as np

from .radar import Echoing, Room
from .setup_scene import SetupScene


@dataclass(frozen=True, kw_only=True)
class UnequalScene(SetupScene):
    """The carrier is high, so that a breath draws a long arc."""

    carrier_hz: float = 24e9
    iq_gain: float = 1.26
    iq_phase_deg: float = 40.0

    def __post_init__(self) -> None:
        super().__post_init__()
        self._refuse_more_antennas()

    @property
    def roles(self) -> tuple[str, ...]:
        return ("antenna",)

    def room(self, rng: np.random.Generator) -> Echoing:
        return Room(self, rng)

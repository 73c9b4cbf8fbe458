"""What every heart-rate method does."""

from typing import Protocol

from ..breathing.peaks import Breaths
from ..decision import Estimate
from ..echo import Echo

SAME_RATE = 0.1  # Two rates agree within this share.
SURE = 0.99  # A confidence that needs no other evidence.
# Searching costs the most where there is nothing to find, so it is then done less.
IDLE_EVERY_S = 5
SLOWEST_BPM, FASTEST_BPM = 35.0, 210.0  # 40 to 180 is promised, and a rate varies.


class HeartMethod(Protocol):
    def update(self, echo: Echo, breaths: Breaths) -> Estimate:
        """Called each second with the echo of one undisturbed stretch."""

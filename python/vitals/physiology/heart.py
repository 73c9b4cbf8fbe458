"""What every heart-rate method does."""

from typing import Protocol

from .breathing import Breaths
from .decision import Estimate
from .echo import Echo

SLOWEST_BPM, FASTEST_BPM = 35.0, 210.0  # 40 to 180 is promised, and a rate varies.


class HeartMethod(Protocol):
    def update(self, echo: Echo, breaths: Breaths) -> Estimate:
        """Called each second with the echo of one undisturbed stretch."""

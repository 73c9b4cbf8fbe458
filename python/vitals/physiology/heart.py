"""What every heart-rate method does."""

from typing import Protocol

from ..people.trace import Trace
from .breathing import Breaths
from .decision import Estimate

SLOWEST_BPM, FASTEST_BPM = 35.0, 210.0  # 40 to 180 is promised, and a rate varies.


class HeartMethod(Protocol):
    def update(self, trace: Trace, breaths: Breaths) -> Estimate:
        """Called each second with a trace of one undisturbed stretch."""

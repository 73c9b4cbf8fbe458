"""What every heart-rate method returns."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from ..core.arrays import Real
from ..people.trace import Trace
from .breathing import Breaths

SLOWEST_BPM, FASTEST_BPM = 35.0, 210.0  # 40 to 180 is promised, and a rate varies.


@dataclass(frozen=True)
class Heart:
    rate_bpm: float | None = None
    reason: str | None = None  # Why there is no rate.
    confidence: float | None = None  # Of the best rate, even if it is withheld.
    beats: Real = field(default_factory=lambda: np.empty(0))  # Only when there is a rate.
    snr: float = 0.0  # Of one of those beats.


class HeartMethod(Protocol):
    def update(self, trace: Trace, breaths: Breaths) -> Heart:
        """Called each second with a trace of one undisturbed stretch."""

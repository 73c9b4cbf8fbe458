"""What is known of one person's movement, once a second."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..core.arrays import Complex, Real
from ..core.findings import Cause, Finding

TRACE_RATE = 200  # Samples a second.
TRACE_S = 50  # Three breaths at four a minute.


class Arc(NamedTuple):
    centre: complex
    radius: float


@dataclass(frozen=True)
class Trace:
    """The movement since the last disturbance, and at most TRACE_S of it.

    Each trace is demodulated with the best fit so far, so early samples gain from later ones.
    Its offset and its sign can differ from the previous trace's.
    """

    t: int  # The second that it reports on.
    end_s: float  # The time of its last sample.
    movement: Real  # Distance along the arc, in the signal's units, which no refit changes.
    across: Real  # Distance across the arc, which noise changes and movement hardly does.
    signal: Complex  # What these were demodulated from.
    bandwidth_hz: float  # The source has nothing above this.
    disturbance: Finding | None = None
    is_wound: bool = False  # Whether it was read from whole turns, which blurs its shape.
    arc: Arc | None = None  # If known, movement over its radius is the phase.
    carrier_hz: float = 0.0  # If known.
    # The same as signal, but from before any twitch. It is empty if this is no radar's echo.
    steady: Complex = field(default_factory=lambda: np.empty(0, complex))

    @property
    def is_broken(self) -> bool:
        return self.disturbance is not None and self.disturbance.cause is not Cause.MOVING

    @property
    def duration_s(self) -> float:
        return len(self.movement) / TRACE_RATE

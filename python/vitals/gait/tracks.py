"""The velocities of a walker's body parts."""

from dataclasses import dataclass

from ..core.arrays import Real

# A radar cannot tell left from right. Side a is the one whose foot swings first.
PARTS = "torso", "knee_a", "knee_b", "foot_a", "foot_b", "hand_a", "hand_b"
TRACK_RATE_HZ = 50


@dataclass(frozen=True, eq=False)
class Tracks:
    t: Real  # Multiples of 1 / TRACK_RATE_HZ.
    velocities_m_s: Real  # [times, PARTS]; NaN where a part cannot be told.
    peak_foot_speed_m_s: float | None

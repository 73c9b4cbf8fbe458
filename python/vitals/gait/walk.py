"""One person's walk in one direction. Velocities are radial, and positive toward the radar."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Complex, Mask, Real
from .radar import Radar

BEHIND_M_S = 0.3  # How fast a limb may move against the walk.

# A radar cannot tell left from right. Side a is the one whose foot swings first.
PARTS = "torso", "knee_a", "knee_b", "foot_a", "foot_b", "hand_a", "hand_b"
TRACK_RATE_HZ = 50


def usual_rate_hz(torso_m_s: float) -> float:
    """Steps a second. Their rate and their length each grow as the root of the speed."""
    return 1.6 * max(abs(torso_m_s), 0.01) ** 0.5


def can_unwrap(radar: Radar) -> bool:
    """Whether a second of range tells apart two velocities that Doppler cannot."""
    return radar.span_m_s > radar.resolution_m or radar.resolution_m < 0.4


def foot_speed_m_s(torso_m_s: Real | float) -> Real:
    """About the most that a swinging foot reaches."""
    return 1.4 + 2.3 * np.abs(torso_m_s)


@dataclass(frozen=True, eq=False)
class Walk:
    """Each array has a value for each frame."""

    subject: int
    t: Real
    frames: Complex  # As received, with the static echoes.
    torso_m_s: Real  # Unwrapped, with its rise and fall in each step.
    range_m: Real | None  # Of the torso; None for CW.
    is_crowded: Mask  # Whether someone else's echo mixes with theirs.
    is_blend: bool = False  # Whether it seems to be two people who could not be parted.
    log_power: Real | None = None  # Of the torso's echo.


@dataclass(frozen=True, eq=False)
class Steps:
    """swing_times are when a foot is fastest: one for each step in turn, with none left out."""

    swing_times: Real
    is_seen: Mask  # False for a time that only fills a gap in the rhythm.
    error_s: float = 0.0  # The standard error of a time that is seen.


@dataclass(frozen=True)
class Stand:
    """Someone who stays at one range, and breathes or sways."""

    subject: int
    start: float
    end: float
    range_m: float


@dataclass(frozen=True, eq=False)
class Tracks:
    """The velocities of a walker's body parts."""

    t: Real  # Multiples of 1 / TRACK_RATE_HZ.
    velocities_m_s: Real  # [times, PARTS]; NaN where a part cannot be told.
    peak_foot_speed_m_s: float | None

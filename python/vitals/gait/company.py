"""How one walker's echo relates to the others: as their ghost, or mixed with them."""

import numpy as np

from ..core.arrays import Mask, Real
from .doppler import TINY
from .radar import Radar
from .sightings import RangeGrid, is_among_limbs
from .torso import Course
from .torso_echo import blur
from .walk import foot_speed_m_s

# For an echo that is this much weaker in dB, the likeness that makes it a ghost.
_WEAKER_DB, _LIKENESS = (0, 6, 15, 25), (0.9, 0.75, 0.5, 0.35)
_HEELS_M = 1.0
_BACKSWING_M_S, _HAND_DB = 0.8, 15  # A hand moves against a brisk walk, slowly and faintly.
_IN_STEP = 0.6
_SHARED = 0.6  # Of a ghost's time.


def is_ghost_of(course: Course, source: Course) -> bool:
    """A ghost keeps step with its source, by a longer or a lossier way."""
    is_shared = (course.t >= source.t[0]) & (course.t <= source.t[-1])
    if is_shared.mean() < _SHARED:
        return False

    def both(own: Real, theirs: Real) -> tuple[Real, Real]:
        return own[is_shared], np.interp(course.t[is_shared], source.t, theirs)

    own, theirs = both(course.power, source.power)
    weaker_db = 10 * np.median(np.log10((theirs + TINY) / (own + TINY)))
    is_farther = False
    speed_m_s = course.velocity_m_s.mean()
    is_backswing = speed_m_s * source.velocity_m_s.mean() < 0 and abs(speed_m_s) < _BACKSWING_M_S
    if course.range_m is None and is_backswing and weaker_db > _HAND_DB:
        return True
    if course.range_m is not None and source.range_m is not None:
        behind_m = np.subtract(*both(course.range_m, source.range_m))
        is_farther = behind_m.min() > 0
        # In noise no likeness shows, but nobody keeps so close and so exactly behind.
        if is_farther and behind_m.max() < _HEELS_M and np.ptp(behind_m) < 0.2 and weaker_db > 4:
            return True
    if weaker_db < (-3 if is_farther else 3):
        return False
    ripples = both(*(c.ripple_m_s * np.sign(c.velocity_m_s) for c in (course, source)))
    limbs = both(*(c.limbs - blur(c.limbs, 0.25) for c in (course, source)))
    likeness = max(_likeness(*ripples), _likeness(*limbs))
    own, theirs = both(*(np.abs(blur(c.velocity_m_s, 0.3)) for c in (course, source)))
    if np.mean(own) > 1.15 * np.mean(theirs) + 0.05:
        return False
    return bool(likeness > np.interp(weaker_db, _WEAKER_DB, _LIKENESS))


def are_two(a: Course, b: Course) -> bool:
    """Whether echoes from two directions are two people, and not one by two paths."""
    ripple_m_s = np.interp(a.t, b.t, b.ripple_m_s, left=0, right=0)
    is_in_step = _likeness(a.ripple_m_s, ripple_m_s) > _IN_STEP
    return not (is_in_step or is_ghost_of(a, b) or is_ghost_of(b, a))


def crowding(course: Course, other: Course, grid: RangeGrid, radar: Radar) -> Mask:
    """With range, where their limbs can meet. Without, where their velocities can."""
    is_shared = (course.t >= other.t[0]) & (course.t <= other.t[-1])
    if course.range_m is not None and other.range_m is not None:
        apart_m = grid.wrapped(course.range_m - np.interp(course.t, other.t, other.range_m))
        return is_shared & (np.abs(apart_m) < 1.25 * grid.reach_m)
    own = blur(course.velocity_m_s, 0.3)
    theirs = np.interp(course.t, other.t, blur(other.velocity_m_s, 0.3))
    return is_shared & is_among_limbs(np.sign(own) * foot_speed_m_s(own), theirs, radar)


def _likeness(a: Real, b: Real) -> float:
    return float(np.dot(a, b) / (np.linalg.norm(a) * np.linalg.norm(b) + TINY))

"""The joints of a walker, and the echoes of the segments between them.

Joints are [times, JOINTS, 3] in metres. In the room, x is along the boresight, y is sideways and
z is up. In a walker's own frame, x is ahead and y is to their left.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np

from ...core.arrays import Real

SIDES = "left", "right"
LIMB_JOINTS = "shoulder", "elbow", "wrist", "finger", "hip", "knee", "ankle", "heel", "toe"
JOINTS = ("crown", "neck", "waist", *(f"{j}_{side}" for side in SIDES for j in LIMB_JOINTS))

# The joints at the ends of each ellipsoid, and its half depth and half width in body heights.
_TRUNK = {
    "head": ("neck", "crown", 0.055, 0.045),
    "torso": ("waist", "neck", 0.065, 0.1),
    "pelvis": ("hip_left", "hip_right", 0.06, 0.06),
}
_LIMBS = {
    "upper_arm": ("shoulder", "elbow", 0.027),
    "forearm": ("elbow", "wrist", 0.022),
    "hand": ("wrist", "finger", 0.018),
    "thigh": ("hip", "knee", 0.044),
    "shank": ("knee", "ankle", 0.03),
    "foot": ("heel", "toe", 0.026),
}
_SEGMENTS = _TRUNK | {
    f"{name}_{side}": (f"{near}_{side}", f"{far}_{side}", radius, radius)
    for side in SIDES
    for name, (near, far, radius) in _LIMBS.items()
}
SEGMENTS = tuple(_SEGMENTS)
_NEAR, _FAR = ([JOINTS.index(row[end]) for row in _SEGMENTS.values()] for end in (0, 1))
_DEPTHS, _WIDTHS = np.array([row[2:] for row in _SEGMENTS.values()]).T
# A clothed limb is no mirror, so this share of its echo is the same from every side.
_ROUGH_SHARE = 0.5


class _Sizes(NamedTuple):
    """Usual proportions, in body heights. The foot's are measured from the ankle."""

    head: float = 0.182
    spine: float = 0.288
    half_shoulders: float = 0.129
    upper_arm: float = 0.186
    forearm: float = 0.146
    hand: float = 0.108
    half_hips: float = 0.06
    thigh: float = 0.245
    shank: float = 0.246
    ankle: float = 0.039
    heel: float = 0.035
    toe: float = 0.117


SIZES = _Sizes()


class Passage(NamedTuple):
    """The times of one walk."""

    start: float
    end: float
    steady: tuple[float, float]  # At full speed.
    heel_strikes: Real  # Of the two feet in turn.


class Motion(Protocol):
    height_m: float
    passages: list[Passage]
    middle_s: float  # Of the first walk.
    lasts_s: float

    def joints(self, t: Real) -> Real:
        """In the room."""


def joint(joints: Real, name: str) -> Real:
    return joints[:, JOINTS.index(name)]


def centres_of(joints: Real) -> Real:
    """[times, SEGMENTS, 3]."""
    return (joints[:, _NEAR] + joints[:, _FAR]) / 2


def turned(points: Real, angle_rad: Real | float, axis: int) -> Real:
    """Rotate [times, points, 3] about an axis through the origin, by the right-hand rule."""
    cos, sin = (np.reshape(f(angle_rad), (-1, 1)) for f in (np.cos, np.sin))
    first, second = (axis + 1) % 3, (axis + 2) % 3
    out = points.copy()
    out[..., first] = cos * points[..., first] - sin * points[..., second]
    out[..., second] = sin * points[..., first] + cos * points[..., second]
    return out


def bearing_rad(heading_deg: float) -> float:
    """The turn about z that takes a walker's own frame to the room's."""
    return math.pi - math.radians(heading_deg)


def cross_sections_m2(joints: Real, sight: Real, height_m: float) -> Real:
    """[times, SEGMENTS] by geometrical optics, given unit vectors from the radar to each."""
    along = joints[:, _FAR] - joints[:, _NEAR]
    across = joint(joints, "shoulder_left") - joint(joints, "shoulder_right")
    across /= np.maximum(np.linalg.norm(across, axis=-1, keepdims=True), 1e-3)
    length = np.maximum(np.linalg.norm(along, axis=-1), 1e-3)
    a, b, c = _DEPTHS * height_m, _WIDTHS * height_m, length / 2
    end_on = np.einsum("nsx,nsx->ns", sight, along) ** 2 / length**2
    side_on = np.minimum(np.einsum("nsx,nx->ns", sight, across) ** 2, 1 - end_on)
    reach2 = a**2 + (b**2 - a**2) * side_on + (c**2 - a**2) * end_on
    mirrored = np.pi * (a * b * c / reach2) ** 2
    # Over all aspects a convex body averages a quarter of its surface; this is Thomsen's formula.
    mean = np.pi * (((a * b) ** 1.6 + (a * c) ** 1.6 + (b * c) ** 1.6) / 3) ** (1 / 1.6)
    return (1 - _ROUGH_SHARE) * mirrored + _ROUGH_SHARE * mean

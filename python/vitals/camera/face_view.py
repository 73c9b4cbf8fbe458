"""A small, upright picture of a face, in which each spot of skin keeps its place.

A pose is a 3 x 3 matrix from the face's own coordinates to the picture's pixels. The former are
in face widths from its middle, to the right and down.
"""

import numpy as np

from ..core.arrays import Real
from .video_libraries import cv2

SIDE = 48  # Of a view, which is one face wide.


def grid(side: int = SIDE) -> tuple[Real, Real]:
    """The face's coordinates at each pixel of a view."""
    steps = (np.arange(side, dtype=np.float32) + 0.5) / side - 0.5
    x, y = np.meshgrid(steps, steps)
    return x, y


def pose_of(x: float, y: float, width: float, tilt_deg: float = 0.0) -> Real:
    cos, sin = width * np.cos(np.radians(tilt_deg)), width * np.sin(np.radians(tilt_deg))
    return np.array([[cos, -sin, x], [sin, cos, y], [0, 0, 1]])


def width_of(pose: Real) -> float:
    return float(abs(pose[0, 0] * pose[1, 1] - pose[0, 1] * pose[1, 0]) ** 0.5)


def squared(pose: Real) -> Real:
    """Without its stretch and shear."""
    tilt = np.arctan2(pose[1, 0] - pose[0, 1], pose[0, 0] + pose[1, 1])
    return pose_of(pose[0, 2], pose[1, 2], width_of(pose), np.degrees(tilt))


def distance(pose: Real, other: Real) -> float:
    """Between the middles, in widths of the first."""
    return float(np.hypot(*(pose - other)[:2, 2]) / width_of(pose))


def shrink_for(pose: Real) -> int:
    return max(1, round(width_of(pose) / SIDE))


class Surroundings:
    """The picture around a face, in floats, averaged over squares so that every pixel counts."""

    def __init__(self, picture: Real, pose: Real, shrink: int) -> None:
        reach = 0.85 * width_of(pose)
        ends = np.array(picture.shape[1::-1]) // shrink
        # The squares are fixed to the picture, so that none changes when the face moves.
        low = np.clip((pose[:2, 2] - reach) // shrink, 0, ends - 1).astype(int)
        high = np.clip((pose[:2, 2] + reach) // shrink + 1, low + 1, ends).astype(int)
        (left, top), (right, bottom) = low * shrink, high * shrink
        part = picture[top:bottom, left:right].astype(np.float32)
        small = cv2.resize(part, tuple((high - low).tolist()), interpolation=cv2.INTER_AREA)
        self.colour = cv2.GaussianBlur(small, (5, 5), 0.8)
        self.grey = cv2.cvtColor(self.colour, cv2.COLOR_RGB2GRAY)
        x, y = low + (shrink - 1) / (2 * shrink)
        self._from_picture = pose_of(-x, -y, 1 / shrink)

    def view(self, layer: Real, pose: Real) -> Real:
        return view_of(layer, self._from_picture @ pose)


def view_of(picture: Real, pose: Real, side: int = SIDE, widths: float = 1.0) -> Real:
    corner = widths * (0.5 / side - 0.5)
    matrix = (pose @ pose_of(corner, corner, widths / side))[:2]
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(
        picture, matrix, (side, side), flags=flags, borderMode=cv2.BORDER_REPLICATE
    )

"""Follows a face to a small part of a pixel, by aligning each frame with how it has looked.

This is inverse compositional alignment with an affine warp, made blind to the light's level and
slope. A detector's box would not do: it jitters by pixels, which changes the mean colour by more
than a pulse does.

A view is a small, upright picture of a face, in which each spot of skin keeps its place.

A pose is a 3 x 3 matrix from the face's own coordinates to the picture's pixels. The former are
in face widths from its middle, to the right and down.
"""

import math

import numpy as np

from ...core.arrays import Real
from .libraries import cv2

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


_MEMORY_S = 8.0
_LEAST_LIKENESS = 0.7  # The correlation with the remembered look.
_CLOSE_LIKENESS = 0.9
_MOST_STEPS = 10
_SETTLED = 3e-4  # Face widths.

_X, _Y = (axis.ravel() for axis in grid())
# The corners hold hair and wall.
_WINDOW = np.clip(4 * (1 - np.hypot(_X / 0.44, _Y / 0.52)), 0, 1)
_LIGHTS = np.linalg.qr((_WINDOW * np.array([np.ones_like(_X), _X, _Y])).T)[0].T.copy()


class FaceAlignment:
    def __init__(self, picture: Real, pose: Real) -> None:
        self.pose = pose
        self._shrink = shrink_for(pose)
        self._from_first = np.linalg.inv(pose)
        around = Surroundings(picture, pose, self._shrink)
        self._look = around.view(around.grey, pose)
        self.view = around.view(around.colour, pose)

    def follow(self, picture: Real, step_s: float) -> bool:
        """Update `pose` and `view`, or return False if the face is hidden or gone."""
        around = Surroundings(picture, self.pose, self._shrink)
        pose, likeness = self._align(around, self.pose)
        if likeness < _CLOSE_LIKENESS:
            start = self._leap(around)
            around = Surroundings(picture, start, self._shrink)
            pose, likeness = max((pose, likeness), self._align(around, start), key=lambda r: r[1])
        if likeness < _LEAST_LIKENESS or not self._is_plausible(pose, picture):
            return False
        self.pose, self.view = pose, around.view(around.colour, pose)
        self._look += -math.expm1(-step_s / _MEMORY_S) * (
            around.view(around.grey, pose) - self._look
        )
        return True

    def _align(self, around: Surroundings, pose: Real) -> tuple[Real, float]:
        look, contrast = _pattern(self._look)
        down, right = (slope.ravel() * (SIDE / contrast) for slope in np.gradient(self._look))
        moves = _WINDOW * np.array([right * _X, right * _Y, right, down * _X, down * _Y, down])
        moves -= moves @ _LIGHTS.T @ _LIGHTS
        for _ in range(_MOST_STEPS):
            seen = _pattern(around.view(around.grey, pose))[0]
            error = seen - look
            # A blink or a word must not pull the whole face.
            weighted = moves / (1 + error**2 * (len(error) / 0.3**2))
            step = np.linalg.solve(weighted @ moves.T + 1e-3 * np.eye(6), weighted @ error)
            step = np.clip(step, -0.2, 0.2)
            pose = pose @ np.linalg.inv(np.eye(3) + np.append(step, (0, 0, 0)).reshape(3, 3))
            if np.abs(step).max() < _SETTLED:
                break
        return pose, float(seen @ look)

    def _leap(self, around: Surroundings) -> Real:
        """Where the face has gone, if that is too far for small steps."""
        margin = SIDE // 4
        middle = self._look[margin // 2 : -margin // 2, margin // 2 : -margin // 2]
        wide = cv2.resize(around.view(around.grey, self.pose @ pose_of(0, 0, 1.5)), (72, 72))
        x, y = cv2.minMaxLoc(cv2.matchTemplate(wide, middle, cv2.TM_CCOEFF_NORMED))[3]
        rest = (len(wide) - len(middle)) / 2
        return self.pose @ pose_of((x - rest) / SIDE, (y - rest) / SIDE, 1)

    def _is_plausible(self, pose: Real, picture: Real) -> bool:
        change = self._from_first @ pose
        longest, shortest = np.linalg.svd(change[:2, :2], compute_uv=False)
        width, middle = width_of(pose), pose[:2, 2]
        room = min(*middle, *(picture.shape[1::-1] - middle))
        is_sized = 0.6 < width_of(change) < 1.6
        return bool(is_sized and longest < 1.5 * shortest and room > 0.3 * width)


def _pattern(view: Real) -> tuple[Real, float]:
    """What is left without the light's level and slope, at unit length; and its length."""
    pattern = _WINDOW * view.ravel()
    pattern -= _LIGHTS @ pattern @ _LIGHTS
    length = float(np.linalg.norm(pattern)) + 1e-3
    return pattern / length, length

"""Follows a face to a small part of a pixel, by aligning each frame with how it has looked.

This is inverse compositional alignment with an affine warp, made blind to the light's level and
slope. A detector's box would not do: it jitters by pixels, which changes the mean colour by more
than a pulse does.
"""

import math

import numpy as np

from ..core.arrays import Real
from .face_view import SIDE, Surroundings, grid, pose_of, shrink_for, width_of
from .video_libraries import cv2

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

"""Stays with one face: finds it, follows it, and knows when it is lost."""

import math
from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Real
from ...core.errors import log
from ...core.packages import how_to_install
from .face_alignment import FaceAlignment, distance, grid, pose_of, squared, view_of, width_of
from .libraries import cv2

_SEARCHED_PIXELS = 400 * 300
_SMALLEST = 24  # Pixels, of those searched.
_CLOSE_SIDE, _CLOSE_WIDTHS = 72, 1.8
_AGREEMENT = 0.15  # Face widths.


class FaceFinder:
    """Finds faces that look at the camera, with the Haar cascades that OpenCV ships."""

    def __init__(self) -> None:
        self._first, self._second = _cascade("alt2"), _cascade("default")

    def search(self, picture: Real, tilt_deg: float, stretch: float) -> list[Real]:
        """The poses of faces with about this tilt and stretch, largest first."""
        height, width = picture.shape[:2]
        shrink = max(1.0, (width * height / _SEARCHED_PIXELS) ** 0.5)
        grey = cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY)
        small = cv2.resize(grey, None, fx=1 / shrink, fy=1 / shrink, interpolation=cv2.INTER_AREA)
        # Cascades pass over what has little contrast, such as a dark face before a bright wall.
        glow = cv2.blur(small.astype(np.float32), (max(small.shape) // 6 | 1,) * 2)
        small = cv2.divide(small, glow + 4, scale=120, dtype=cv2.CV_8U)
        x, y = np.array(small.shape[::-1]) / 2
        turn = pose_of(x, y, 1, tilt_deg) @ np.diag([stretch, 1, 1]) @ pose_of(-x, -y, 1)
        turned = cv2.warpAffine(small, np.linalg.inv(turn)[:2], small.shape[::-1])
        boxes = self._first.detectMultiScale(turned, 1.2, 2, minSize=(_SMALLEST, _SMALLEST))
        boxes = sorted(map(tuple, boxes), key=lambda box: (-box[2], box))
        faces = (self.confirm(picture, pose_of(0, 0, shrink) @ turn @ _pose_in(b)) for b in boxes)
        # Each further shape is a further chance of a mistake, so it needs the colour of skin too.
        return [f for f in faces if f is not None and (stretch == 1 or _is_reddish(picture, f))]

    def confirm(self, picture: Real, pose: Real) -> Real | None:
        """What is not a face seldom fools two cascades, each at many sizes and places."""
        first = _closely(self._first, picture, pose, votes=9)
        second = None if first is None else _closely(self._second, picture, pose, votes=4)
        if first is None or second is None or distance(first, second) > _AGREEMENT:
            return None
        return (first + second) / 2

    def sees(self, picture: Real, pose: Real) -> bool:
        """Whether there is any sign of a face just here."""
        seen = _closely(self._first, picture, pose, votes=1)
        return seen is not None and distance(pose, seen) < _AGREEMENT


def _closely(cascade: Any, picture: Real, pose: Real, votes: int) -> Real | None:
    view = cv2.cvtColor(view_of(picture, pose, 3 * _CLOSE_SIDE, _CLOSE_WIDTHS), cv2.COLOR_RGB2GRAY)
    view = cv2.resize(view, (_CLOSE_SIDE, _CLOSE_SIDE), interpolation=cv2.INTER_AREA)
    middle = view[_CLOSE_SIDE // 3 : -_CLOSE_SIDE // 3, _CLOSE_SIDE // 3 : -_CLOSE_SIDE // 3]
    view = cv2.convertScaleAbs(view, alpha=140 / (middle.mean() + 1))
    boxes, counts = cascade.detectMultiScale2(view, 1.1, votes, minSize=(28, 28))
    if not len(boxes):
        return None
    corner = -_CLOSE_WIDTHS / 2
    best = max(zip(counts, map(tuple, boxes), strict=True))[1]
    seen = pose @ pose_of(corner, corner, _CLOSE_WIDTHS / _CLOSE_SIDE) @ _pose_in(best)
    return seen if width_of(seen) >= _SMALLEST else None


def _is_reddish(picture: Real, pose: Real) -> bool:
    red, green, blue = view_of(picture, pose, widths=0.6).mean(axis=(0, 1))
    return bool(red > 1.03 * max(green, blue))


def _pose_in(box: tuple[int, ...]) -> Real:
    x, y, width, height = box
    return pose_of(x + width / 2, y + height / 2, width)


def _cascade(name: str) -> Any:
    folder = getattr(getattr(cv2, "data", None), "haarcascades", "/usr/share/opencv4/haarcascades")
    path = Path(folder) / f"haarcascade_frontalface_{name}.xml"
    if not path.is_file() or not hasattr(cv2, "CascadeClassifier"):
        raise RuntimeError(
            f"this OpenCV has no face detector; give a region, or {how_to_install('cv2')}"
        )
    return cv2.CascadeClassifier(str(path))


_MEMORY_S = 6.0
_HUE_SPREAD, _SHADE_SPREAD = 0.15, 0.45  # In the logarithms of ratios.


def _oval(x: float, y: float, half_width: float, half_height: float) -> Real:
    right, down = grid()
    radius = np.hypot((right - x) / half_width, (down - y) / half_height)
    return np.clip(3 * (1 - radius), 0, 1).ravel()


_CHEEKS = np.maximum.reduce(
    [_oval(-0.21, 0.11, 0.16, 0.18), _oval(0.21, 0.11, 0.16, 0.18), _oval(0, 0.03, 0.3, 0.12)]
)
_AREA = np.maximum.reduce([_CHEEKS, _oval(0, -0.33, 0.3, 0.13), _oval(0, -0.15, 0.08, 0.2)])
_IS_USED = _AREA > 0


class Skin:
    """The mean colour of the cheeks and forehead in views of a face.

    Skin is what has the colour of this person's cheeks, whatever that is.

    The weights are soft, and come from a slow average of the views, so they can neither flicker
    nor follow the pulse.
    """

    def __init__(self, view: Real) -> None:
        self._usual = _pixels(view)
        self._peaks = _peaks(view)
        self._tone = np.median(np.log(self._usual[:, _CHEEKS[_IS_USED] > 0.5] + 4), axis=1)

    def colour(self, view: Real, step_s: float) -> Real:
        pixels, share = _pixels(view), -math.expm1(-step_s / _MEMORY_S)
        self._usual += share * (pixels - self._usual)
        self._peaks += share * (_peaks(view) - self._peaks)
        logs = np.log(self._usual + 4)
        weights = self._weights(logs)
        self._tone += min(1, 4 * share) * (logs @ weights - self._tone)
        return pixels @ weights

    def _weights(self, logs: Real) -> Real:
        red, green, blue = logs - self._tone[:, None]
        unlike = ((red - green) ** 2 + (blue - green) ** 2) / _HUE_SPREAD**2
        unlike += (green / _SHADE_SPREAD) ** 2
        # If a colour is clipped everywhere, the others are still of use.
        headroom = np.clip((250 - self._peaks) / 12, 0.002, 1)
        weights = _AREA[_IS_USED] * headroom / (1 + unlike**2) ** 2
        return weights / weights.sum()


def _peaks(view: Real) -> Real:
    """The brightest colour near each pixel, since a view blurs clipped skin into the rest."""
    return _pixels(cv2.dilate(view, None)).max(axis=0)


def _pixels(view: Real) -> Real:
    return np.ascontiguousarray(view.reshape(-1, 3)[_IS_USED].T, dtype=float)


_SEARCH_EVERY_S = 0.5
# Tilts in degrees, and how much too wide the picture is, as it is when resized to another shape.
_GUESSES = (0, 1), (0, 4 / 3), (0, 1), (25, 1), (0, 16 / 9), (-25, 1)
_CHECK_EVERY_S = 1.0
_MOST_MISSES = 6  # Checks in a row, which saw no face where it is being followed.
_PATIENCE_S = 0.3  # For a hidden face to show again as it was.
_BLANK_S = 0.3  # After a fresh start, whose colour does not continue the old. Too long to bridge.
_NEAR = 0.8  # Face widths; two heads cannot be closer.
_LOYALTY_S = 10.0  # Until the beats of a lost face have left the heart rate's window.


class Detection(NamedTuple):
    colour: Real
    place: Real  # In widths of the face when first seen, so that no change of size moves it.


class Face:
    def __init__(self) -> None:
        self.pose: Real | None = None  # The last known.
        self._finder = FaceFinder()
        self._guesses = cycle(_GUESSES)
        self._held: tuple[FaceAlignment, Skin] | None = None
        self._seen_s = self._due_s = self._blank_until_s = -math.inf
        self._unit = 1.0
        self._n_misses = 0
        self._has_warned = False

    def process(self, time_s: float, picture: Real) -> Detection | None:
        if self._held is None and time_s >= self._due_s:
            self._search(time_s, picture)
        if self._held is None:
            return None
        alignment, skin = self._held
        step_s = max(0.0, time_s - self._seen_s)
        if not alignment.follow(picture, step_s):
            if step_s > _PATIENCE_S:
                self._let_go()
            return None
        self.pose, self._seen_s = alignment.pose, time_s
        if time_s >= self._due_s:
            self._check(time_s, picture, alignment.pose)
        colour = skin.colour(alignment.view, step_s)
        if time_s < self._blank_until_s:
            return None
        return Detection(colour, alignment.pose[:2, 2] / self._unit)

    def _search(self, time_s: float, picture: Real) -> None:
        self._due_s = time_s + _SEARCH_EVERY_S
        last = self.pose if time_s - self._seen_s < _LOYALTY_S else None
        faces = self._faces(picture, last)
        if not faces:
            return
        if last is None:
            self._unit = width_of(faces[0])
        else:
            self._blank_until_s = time_s + _BLANK_S
        if len(faces) > 1 and not self._has_warned:
            self._has_warned = True
            log.warning("following the largest of %d faces; give a region for another", len(faces))
        alignment = FaceAlignment(picture, faces[0])
        self._held = alignment, Skin(alignment.view)
        self._seen_s, self._due_s, self._n_misses = time_s, time_s + _CHECK_EVERY_S, 0

    def _faces(self, picture: Real, last: Real | None) -> list[Real]:
        """Those that may be the one last seen."""
        if last is not None and (face := self._finder.confirm(picture, squared(last))) is not None:
            return [face]
        faces = self._finder.search(picture, *next(self._guesses))
        return [face for face in faces if last is None or distance(last, face) < _NEAR]

    def _check(self, time_s: float, picture: Real, pose: Real) -> None:
        """The detector never moves the region. It only says whether that is still on a face."""
        self._n_misses = 0 if self._finder.sees(picture, pose) else self._n_misses + 1
        self._due_s = time_s + _CHECK_EVERY_S
        if self._n_misses >= _MOST_MISSES:
            self._let_go()

    def _let_go(self) -> None:
        self._held, self._due_s, self._guesses = None, -math.inf, cycle(_GUESSES)

"""Finds faces that look at the camera, with the Haar cascades that OpenCV ships."""

from pathlib import Path
from typing import Any

import numpy as np

from ..core.arrays import Real
from ..core.packages import how_to_install
from .face_view import distance, pose_of, view_of, width_of
from .video_libraries import cv2

_SEARCHED_PIXELS = 400 * 300
_SMALLEST = 24  # Pixels, of those searched.
_CLOSE_SIDE, _CLOSE_WIDTHS = 72, 1.8
_AGREEMENT = 0.15  # Face widths.


class FaceFinder:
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

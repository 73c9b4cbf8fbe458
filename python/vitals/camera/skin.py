"""The mean colour of the cheeks and forehead in views of a face."""

import math

import numpy as np

from ..core.arrays import Real
from .face_view import grid
from .video_libraries import cv2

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
    """Skin is what has the colour of this person's cheeks, whatever that is.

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

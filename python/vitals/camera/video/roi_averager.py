"""Reduces each frame to an ROI sample."""

import math

import numpy as np

from ...core.arrays import Real
from ..roi_samples import BACKGROUND, OTHER, PLACE, SKIN, blank_rois
from .face import Face
from .face_alignment import width_of
from .frames import Frame, Region, check_region
from .libraries import cv2

Box = tuple[float, float, float, float]  # Left, top, right and bottom, in pixels.

_CELLS = 16  # Along each side.
_FEWEST_CELLS = 8
_MOST_ROWS = 540
_SHUNNED_S = 10.0
_CLIPPED = 250
_HEADROOM = 12  # Levels, for noise and the pulse.
_MOST_PIXELS = 100_000  # Of a region, that are weighed. Their mean has next to no noise.
_MEMORY_S = 6.0
_ROW_GAP_MEMORY_S = 30.0


class Patch:
    """The mean colour of a fixed region, without the pixels that clip and so have no pulse.

    The weights come from a slow average, so they can neither flicker nor follow the pulse.
    """

    def __init__(self, region: Region) -> None:
        x, y, width, height = region
        stride = math.ceil(math.sqrt(width * height / _MOST_PIXELS))
        self.middle = np.array([x + width / 2, y + height / 2])
        self._where = np.s_[y : y + height, x : x + width]
        self._sample = np.s_[::stride, ::stride]
        self._usual: Real | None = None

    def colour(self, picture: Real, step_s: float) -> Real:
        pixels = picture[self._where][self._sample].astype(np.float32)
        usual = pixels.copy() if self._usual is None else self._usual
        cv2.accumulateWeighted(pixels, usual, -math.expm1(-step_s / _MEMORY_S))
        self._usual = usual = np.maximum(usual, pixels - _HEADROOM)
        if usual.max() < _CLIPPED - _HEADROOM:
            return np.array(cv2.mean(picture[self._where])[:3])
        # A colour that is clipped everywhere keeps its mean, which shows that it is.
        weights = np.clip((_CLIPPED - usual) / _HEADROOM, 1e-4, 1)
        return np.divide(cv2.sumElems(weights * pixels)[:3], cv2.sumElems(weights)[:3])


class Background:
    """The mean colour of the picture away from the person, which shows what the light does.

    A cell that is clipped or near skin is left out for a while, and without a step.
    """

    def __init__(self, size: tuple[int, int]) -> None:
        width, height = size
        self._stride = -(-height // _MOST_ROWS)
        self._n_rows = height // self._stride // _CELLS
        self._xs = np.arange(_CELLS + 1) * width // _CELLS
        self._ys = np.arange(_CELLS + 1) * self._n_rows * self._stride
        self._free_at_s = np.full((_CELLS, _CELLS), -np.inf)
        self._is_used = np.zeros((_CELLS, _CELLS), bool)
        self._gain = np.ones(3)

    def colour(self, time_s: float, picture: Real, taken: list[Box]) -> Real:
        cells = self._cells(picture)
        is_taken = cells.min(axis=2) > _CLIPPED
        for left, top, right, bottom in taken:
            rows = (self._ys[1:] > top) & (self._ys[:-1] < bottom)
            is_taken |= rows[:, None] & (self._xs[1:] > left) & (self._xs[:-1] < right)
        self._free_at_s[is_taken] = time_s + _SHUNNED_S
        was_used, self._is_used = self._is_used, self._free_at_s < time_s
        if self._is_used.sum() < _FEWEST_CELLS:
            self._gain = np.ones(3)
            return np.full(3, np.nan)
        colour = cells[self._is_used].mean(axis=0)
        if was_used.sum() >= _FEWEST_CELLS and (was_used != self._is_used).any():
            self._gain *= (cells[was_used].mean(axis=0) + 1e-3) / (colour + 1e-3)
        return self._gain * colour

    def _cells(self, picture: Real) -> Real:
        bands = picture[: self._ys[-1] : self._stride].reshape(_CELLS, self._n_rows, -1)
        columns = bands.sum(axis=1, dtype=np.uint16).reshape(_CELLS, -1, 3)
        sums = np.add.reduceat(columns, self._xs[:-1], axis=1, dtype=np.uint32)
        return sums / (self._n_rows * np.diff(self._xs)[:, None])


class RoiAverager:
    def __init__(self, size: tuple[int, int], region: Region | None, other: Region | None) -> None:
        regions = [(part, r) for part, r in ((SKIN, region), (OTHER, other)) if r is not None]
        self._taken: list[Box] = []
        for part, fixed in regions:
            check_region(fixed, size)
            x, y, width, height = fixed
            margin = min(size) / (4 if part == SKIN else 8)  # Skin goes on beyond a region.
            self._taken.append((x - margin, y - margin, x + width + margin, y + height + margin))
        self._patches = [(part, Patch(fixed)) for part, fixed in regions]
        self._face = Face() if region is None else None
        self._background = Background(size)
        self._size, self._last_s = size, 0.0
        self.row_gap = 0.0  # Between the regions, as a share of the sensor's rows; the most lately.

    def process(self, frame: Frame) -> Real:
        roi, (time_s, picture) = blank_rois(1)[0], frame
        if picture is None:
            return roi
        step_s, self._last_s = max(0.0, time_s - self._last_s), time_s
        taken, middles = self._taken, [patch.middle for _, patch in self._patches]
        for part, patch in self._patches:
            roi[part] = patch.colour(picture, step_s)
        if self._face:
            if detection := self._face.process(time_s, picture):
                roi[SKIN], roi[PLACE] = detection
            if self._face.pose is not None:
                taken = [*taken, *_person(self._face.pose)]
                middles.append(self._face.pose[:2, 2])
        if len(middles) == 2:
            across = int(self._size[0] >= self._size[1])  # A sensor's rows are its longer side.
            gap = float(abs(middles[0] - middles[1])[across]) / self._size[across]
            self.row_gap = max(gap, self.row_gap * math.exp(-step_s / _ROW_GAP_MEMORY_S))
        roi[BACKGROUND] = self._background.colour(time_s, picture, taken)
        return roi


def _person(pose: Real) -> list[Box]:
    """The head with its hair, and the shoulders, which move with each breath."""
    (x, y), width = pose[:2, 2], width_of(pose)
    return [
        (x - 0.9 * width, y - 1.2 * width, x + 0.9 * width, math.inf),
        (x - 1.6 * width, y + 0.7 * width, x + 1.6 * width, math.inf),
    ]

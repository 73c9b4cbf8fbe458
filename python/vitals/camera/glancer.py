"""Reduces each frame to a glance."""

import math

from ..core.arrays import Real
from .background import Background, Box
from .face import Face
from .face_view import width_of
from .frames import Frame, Region, check_region
from .glance import BACKGROUND, OTHER, PLACE, SKIN, blank_glances
from .video_libraries import cv2


class Glancer:
    def __init__(self, size: tuple[int, int], region: Region | None, other: Region | None) -> None:
        self._regions = [(part, r) for part, r in ((SKIN, region), (OTHER, other)) if r is not None]
        self._taken: list[Box] = []
        for part, fixed in self._regions:
            check_region(fixed, size)
            x, y, width, height = fixed
            margin = min(size) / (4 if part == SKIN else 8)  # Skin goes on beyond a region.
            self._taken.append((x - margin, y - margin, x + width + margin, y + height + margin))
        self._face = Face() if region is None else None
        self._background = Background(size)

    def process(self, frame: Frame) -> Real:
        glance, (time_s, picture) = blank_glances(1)[0], frame
        if picture is None:
            return glance
        taken = self._taken
        for part, (x, y, width, height) in self._regions:
            glance[part] = cv2.mean(picture[y : y + height, x : x + width])[:3]
        if self._face:
            if sighting := self._face.process(time_s, picture):
                glance[SKIN], glance[PLACE] = sighting
            if self._face.pose is not None:
                taken = [*taken, *_person(self._face.pose)]
        glance[BACKGROUND] = self._background.colour(time_s, picture, taken)
        return glance


def _person(pose: Real) -> list[Box]:
    """The head with its hair, and the shoulders, which move with each breath."""
    (x, y), width = pose[:2, 2], width_of(pose)
    return [
        (x - 0.9 * width, y - 1.2 * width, x + 0.9 * width, math.inf),
        (x - 1.6 * width, y + 0.7 * width, x + 1.6 * width, math.inf),
    ]

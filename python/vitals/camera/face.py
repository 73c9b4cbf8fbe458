"""Stays with one face: finds it, follows it, and knows when it is lost."""

import math
from itertools import cycle
from typing import NamedTuple

from ..core.arrays import Real
from ..core.errors import log
from .face_alignment import FaceAlignment
from .face_finder import FaceFinder
from .face_view import distance, squared, width_of
from .skin import Skin

_SEARCH_EVERY_S = 0.5
# Tilts in degrees, and how much too wide the picture is, as it is when resized to another shape.
_GUESSES = (0, 1), (0, 4 / 3), (0, 1), (25, 1), (0, 16 / 9), (-25, 1)
_CHECK_EVERY_S = 1.0
_MOST_MISSES = 6  # Checks in a row, which saw no face where it is being followed.
_PATIENCE_S = 0.3  # For a hidden face to show again as it was.
_BLANK_S = 0.3  # After a fresh start, whose colour does not continue the old. Too long to bridge.
_NEAR = 0.8  # Face widths; two heads cannot be closer.
_LOYALTY_S = 10.0  # Until the beats of a lost face have left the heart rate's window.


class Sighting(NamedTuple):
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

    def process(self, time_s: float, picture: Real) -> Sighting | None:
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
        return Sighting(colour, alignment.pose[:2, 2] / self._unit)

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

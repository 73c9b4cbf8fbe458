"""The parts of a body that echo."""

from typing import Protocol

import numpy as np

from ..core.arrays import Complex, Real
from .body import Body
from .real_chest import RealChest

BELLY_SHARE = 0.3


class Chest(Protocol):
    largest: float  # The echo if all parts were in phase.
    aside_m: Real  # Where each part lies across the line of sight.

    def scatterers(self, t: Real) -> tuple[Complex, Real]:
        """Each part's echo from 1 m, and how much nearer it is than the person's range.

        Both are [times, parts]. Calls must move forward in time.
        """


class IdealChest:
    """Two points, the chest and the belly, which draw one clean arc."""

    largest = 1 + BELLY_SHARE

    def __init__(self, body: Body, belly_behind_m: float, belly_aside_m: float) -> None:
        self._body, self._behind_m = body, np.array([0, belly_behind_m])
        self.aside_m = np.array([0, belly_aside_m])

    def scatterers(self, t: Real) -> tuple[Complex, Real]:
        approach_m = np.column_stack(self._body.approach_m(t)) - self._behind_m
        return np.broadcast_to([1, BELLY_SHARE], approach_m.shape), approach_m


def chest_of(body: Body, belly_behind_m: float, belly_aside_m: float = 0.0) -> Chest:
    """The belly's place is that of an ideal chest."""
    if body.person.chest == "ideal":
        return IdealChest(body, belly_behind_m, belly_aside_m)
    return RealChest(body)


def echo_of(sizes: Complex, approach_m: Real, rad_m: Real | float) -> Complex:
    """The parts' echoes added up. rad_m is one number, or one for each time."""
    return np.sum(sizes * np.exp(1j * np.reshape(rad_m, (-1, 1)) * approach_m), axis=1)

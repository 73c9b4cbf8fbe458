"""How a hand shakes, and how someone who stands sways."""

import numpy as np

from ...core.arrays import Real
from ..scenes import Person
from .body import Body, Wander

# From and to in Hz, and the RMS as a share of the whole.
_HAND = (0.05, 0.2, 0.75), (0.2, 0.6, 0.6), (0.6, 3.0, 0.2), (8.0, 12.0, 0.02)
_STANCE = (0.03, 0.15, 0.8), (0.15, 0.5, 0.55), (0.5, 1.5, 0.15), (1.5, 4.0, 0.02)
_HOLDER = Person(heart_bpm=84, breath_bpm=18, breath_mm=0.6, heart_mm=0.01, sound_um=0)
_HOLDER_ACROSS = 0.3


class _Bands:
    def __init__(self, rng: np.random.Generator, bands: tuple[tuple[float, ...], ...]) -> None:
        self._parts = [(size, Wander(rng, low, high)) for low, high, size in bands]

    def __call__(self, t: Real) -> Real:
        return np.sum([size * wander(t) for size, wander in self._parts], axis=0)


def sway_of(rng: np.random.Generator) -> _Bands:
    """A function of time, whose RMS is 1."""
    return _Bands(rng, _STANCE)


class Shake:
    """A hand wanders and trembles in a plane, and follows its owner's breath and pulse."""

    def __init__(self, rms_mm: float, rng: np.random.Generator) -> None:
        self._rms_m = 1e-3 * rms_mm
        self._ahead, self._across = _Bands(rng, _HAND), _Bands(rng, _HAND)
        self._holder = Body(_HOLDER, 20, (int(rng.integers(2**32)),))

    def __call__(self, t: Real) -> Real:
        """Metres ahead and across, as [2, times]. Calls must move forward in time."""
        breath = 1e3 * self._holder.approach_m(t)[0]
        ahead, across = self._ahead(t) + breath, self._across(t) + _HOLDER_ACROSS * breath
        return self._rms_m * np.array([ahead, across])


def toward(shake_m: Real, angle_deg: float) -> Real:
    """The part of a shake that lies in a direction."""
    return shake_m[0] * np.cos(np.radians(angle_deg)) + shake_m[1] * np.sin(np.radians(angle_deg))

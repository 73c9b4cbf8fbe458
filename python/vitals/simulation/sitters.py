"""The people of a scene that has a room of its own."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.arrays import Complex, Real
from ..core.errors import InputError
from .array_scene import ArrayScene, ArrayVisitor
from .body import Body, Wander
from .radar import BELLY_SHARE, CLUTTER_DRIFT
from .visits import whereabouts


class Sitter(NamedTuple):
    """Movements are toward the radar."""

    angle_deg: float
    size: Real  # Of the chest's echo.
    range_m: Real
    chest_m: Real
    belly_m: Real
    belly_behind_m: float

    def echo(self, rad_m: Real | float) -> Complex:
        belly = BELLY_SHARE * np.exp(1j * rad_m * (self.belly_m - self.belly_behind_m))
        return (
            self.size
            * np.exp(-1j * rad_m * self.range_m)
            * (np.exp(1j * rad_m * self.chest_m) + belly)
        )


class Sitters:
    def __init__(self, scene: ArrayScene, rng: np.random.Generator) -> None:
        self._people = [ArrayVisitor(**vars(person)) for person in scene.people]
        if scene.gains or scene.ghosts or scene.spacing_m or any(p.walks for p in self._people):
            raise InputError("this set-up has no gains, ghosts, spacing or walks; leave them out")
        seeds = [(scene.seed, 1 + i) for i in range(len(self._people))]
        self._bodies = [
            Body(p, scene.samp_rate, s) for p, s in zip(self._people, seeds, strict=True)
        ]
        self._behind_m = rng.uniform(0, 0.03, len(self._people))
        largest = sum((1 + BELLY_SHARE) / person.range_m**2 for person in self._people)
        static = 10 ** (scene.leakage_db / 20) + 10 ** (scene.clutter_db / 20)
        noise = 2 * np.sqrt(scene.samp_rate) * 10 ** (-scene.snr_db / 20)
        self.unit = float(0.5 / (largest + static + noise))

    def at(self, t: Real) -> Iterator[Sitter]:
        for person, body, behind_m in zip(self._people, self._bodies, self._behind_m, strict=True):
            range_m, share = whereabouts(person, t)
            chest_m, belly_m = body.approach_m(t)
            yield Sitter(person.angle_deg, share / range_m**2, range_m, chest_m, belly_m, behind_m)


class StaticEchoes:
    """One for each channel, with a phase and a drift of its own."""

    def __init__(self, level_db: float, n: int, rng: np.random.Generator) -> None:
        self.levels = 10 ** (level_db / 20) * np.exp(2j * np.pi * rng.random(n))
        self._drifts = [Wander(rng, 0.003, 0.03) for _ in range(2 * n)]

    def drifting(self, t: Real) -> Complex:
        drifts = np.column_stack([drift(t) for drift in self._drifts]).view(complex)
        return self.levels * (1 + CLUTTER_DRIFT * drifts)

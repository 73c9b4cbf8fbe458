"""The people of a scene that has a room of its own."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.arrays import Complex, Real
from ...core.errors import InputError
from ..cw import CLUTTER_DRIFT
from ..scenes import ArrayScene, ArrayVisitor
from .body import Body, Wander
from .chest import chest_of, echo_of
from .visits import whereabouts


class SeatedTarget(NamedTuple):
    """Movements are toward the radar."""

    angle_deg: float
    size: Real  # Of the chest's echo.
    range_m: Real
    parts: Complex  # These two are as Chest.scatterers() gives them.
    parts_m: Real

    @property
    def chest_m(self) -> Real:
        return self.parts_m[:, 0]

    def echo(self, rad_m: Real | float) -> Complex:
        return self.size * echo_of(self.parts, self.parts_m - self.range_m[:, None], rad_m)


class SeatedTargets:
    def __init__(self, scene: ArrayScene, rng: np.random.Generator) -> None:
        self._people = [ArrayVisitor(**vars(person)) for person in scene.people]
        if scene.gains or scene.ghosts or scene.spacing_m or any(p.walks for p in self._people):
            raise InputError("this set-up has no gains, ghosts, spacing or walks; leave them out")
        seeds = [(scene.seed, 1 + i) for i in range(len(self._people))]
        self._chests = [
            chest_of(Body(person, scene.samp_rate, seed), rng.uniform(0, 0.03))
            for person, seed in zip(self._people, seeds, strict=True)
        ]
        largest = sum(
            c.largest / p.range_m**2 for c, p in zip(self._chests, self._people, strict=True)
        )
        static = 10 ** (scene.leakage_db / 20) + 10 ** (scene.clutter_db / 20)
        noise = 2 * np.sqrt(scene.samp_rate) * 10 ** (-scene.snr_db / 20)
        self.unit = float(0.5 / (largest + static + noise))

    def at(self, t: Real) -> Iterator[SeatedTarget]:
        for person, chest in zip(self._people, self._chests, strict=True):
            range_m, share = whereabouts(person, t)
            yield SeatedTarget(person.angle_deg, share / range_m**2, range_m, *chest.scatterers(t))


class StaticEchoes:
    """One for each channel, with a phase and a drift of its own."""

    def __init__(self, level_db: float, n: int, rng: np.random.Generator) -> None:
        self.levels = 10 ** (level_db / 20) * np.exp(2j * np.pi * rng.random(n))
        self._drifts = [Wander(rng, 0.003, 0.03) for _ in range(2 * n)]

    def drifting(self, t: Real) -> Complex:
        drifts = np.column_stack([drift(t) for drift in self._drifts]).view(complex)
        return self.levels * (1 + CLUTTER_DRIFT * drifts)

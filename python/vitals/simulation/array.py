"""The samples that a line of antennas would receive from a scene, and their truth."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..core.arrays import Complex, Real
from ..core.records import TRUTH_VERSION
from ..core.units import SPEED_OF_LIGHT_M_S, radians_per_metre
from .bodies.body import Body, Wander
from .bodies.chest import chest_of
from .bodies.visits import changing, visit_truth, whereabouts
from .cw import CLUTTER_DRIFT, CLUTTER_RANGE_M, LEAKAGE_RANGE_M, received
from .scenes import ArrayScene, ArrayVisitor

_STRIDE_M = 0.04  # How far a walker's chest swings to and fro.


def array_samples_of(scene: ArrayScene, duration_s: float = math.inf) -> Iterator[Complex]:
    """Yield complex64 [n, antennas]. A shorter duration gives the start of the same."""
    rng = np.random.default_rng([scene.seed, 0])
    return received(scene, ArrayRoom(scene, rng), rng, duration_s)


def array_truth_of(scene: ArrayScene, duration_s: float) -> dict[str, Any]:
    subjects = [
        visit_truth(person, body, duration_s, person.walks)
        | {"angle_deg": person.angle_deg, "walks": [list(walk) for walk in person.walks]}
        for person, body in _people(scene)
        if person.enters_s < duration_s
    ]
    return {"version": TRUTH_VERSION, "duration": duration_s, "subjects": subjects}


def _people(scene: ArrayScene) -> list[tuple[ArrayVisitor, Body]]:
    return [
        (ArrayVisitor(**vars(person)), Body(person, scene.samp_rate, (scene.seed, 1 + i)))
        for i, person in enumerate(scene.people)
    ]


class ArrayRoom:
    """Everyone is in the far field. Each antenna has its own leakage, clutter and drift."""

    def __init__(self, scene: ArrayScene, rng: np.random.Generator) -> None:
        self._scene = scene
        self._leakage, self._clutter = (
            10 ** (level_db / 20) * np.exp(2j * np.pi * rng.random(scene.n_antennas))
            for level_db in (scene.leakage_db, scene.clutter_db)
        )
        self._drifts = [Wander(rng, 0.003, 0.03) for _ in range(2 * scene.n_antennas)]
        self._stride = Wander(rng, 0.8, 2.0)
        bellies = (rng.uniform(low_m, 0.03, len(scene.people)) for low_m in (0, -0.03))
        self._people = [
            (person, chest_of(body, behind_m, aside_m))
            for (person, body), behind_m, aside_m in zip(_people(scene), *bellies, strict=True)
        ]
        self._walls = [
            sum(
                10 ** (level_db / 20) * np.exp(2j * np.pi * rng.random()) * self._steering(angle)
                for angle, level_db in scene.ghosts
            )
            for _ in scene.people
        ]
        self._gains = np.array(scene.gains or 1.0)
        echoes = sum(chest.largest / person.range_m**2 for person, chest in self._people)
        largest = np.abs(self._gains).max() * (
            abs(self._leakage[0]) + abs(self._clutter[0]) + echoes
        )
        self.unit = 0.5 / (largest + 2 * math.sqrt(scene.samp_rate) * 10 ** (-scene.snr_db / 20))

    def echoes(self, t: Real, frequency_error_hz: Real) -> Complex:
        jitter_rad_m = radians_per_metre(frequency_error_hz)
        carrier_rad_m = radians_per_metre(self._scene.carrier_hz) + jitter_rad_m
        drifts = 1 + CLUTTER_DRIFT * np.column_stack([d(t) for d in self._drifts]).view(complex)
        total = np.outer(np.exp(-1j * jitter_rad_m * LEAKAGE_RANGE_M), self._leakage)
        total += np.outer(np.exp(-1j * jitter_rad_m * CLUTTER_RANGE_M), self._clutter) * drifts
        for i, (person, chest) in enumerate(self._people):
            range_m, share = whereabouts(person, t)
            for start, end, _ in person.walks:
                envelope = np.clip(np.minimum(t - start, end - t) / 0.5, 0, 1)
                range_m = range_m + _STRIDE_M * envelope * self._stride(t)
            sizes, approach_m = chest.scatterers(t)
            ranges_m = range_m[:, None] - approach_m
            echoes = sizes * np.exp(-1j * carrier_rad_m[:, None] * ranges_m)
            angle_deg = changing(person.angle_deg, person.walks, t)
            from_deg = angle_deg[:, None] + np.degrees(chest.aside_m / range_m[:, None])
            ways = self._steering(from_deg) + self._walls[i]
            total += (share / range_m**2)[:, None] * np.einsum("nk,nka->na", echoes, ways)
        return self.unit * self._gains * total

    def _steering(self, angles_deg: Real | float) -> Complex:
        scene = self._scene
        turns = scene.pitch_m * scene.carrier_hz / SPEED_OF_LIGHT_M_S * np.arange(scene.n_antennas)
        return np.exp(2j * np.pi * np.multiply.outer(np.sin(np.radians(angles_deg)), turns))

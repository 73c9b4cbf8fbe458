"""The sweeps that a stepped-frequency radar would measure in a scene, and their truth."""

import math
from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np

from ..core.arrays import Complex, Real
from ..core.errors import check_range
from ..core.records import TRUTH_VERSION
from ..core.units import radians_per_metre
from .bodies.body import Body, Wander
from .bodies.chest import chest_of
from .bodies.visits import visit_truth, whereabouts
from .cw import CLUTTER_DRIFT, LEAKAGE_RANGE_M
from .scenes import SweepScene, Visitor

_CHUNK_VALUES = 2**16
_RIPPLE_CYCLES = 3


def sweeps_of(scene: SweepScene, duration_s: float = math.inf) -> Iterator[Complex]:
    """Yield complex64 [n, channels, steps]. A shorter duration gives the start of the same.

    Sweep k shows the one moment k / sweep_rate.
    """
    if duration_s != math.inf:
        check_range("the duration in seconds", duration_s, 1 / scene.sweep_rate, 1e8)
    return _chunks(scene, duration_s * scene.sweep_rate)


def sweep_truth_of(scene: SweepScene, duration_s: float) -> dict[str, Any]:
    subjects = [
        visit_truth(person, body, duration_s)
        | {"range_m": person.range_m, "shifts": [list(shift) for shift in person.shifts]}
        for person, body in _people(scene)
        if person.enters_s < duration_s
    ]
    return {"version": TRUTH_VERSION, "duration": duration_s, "subjects": subjects}


def _people(scene: SweepScene) -> list[tuple[Visitor, Body]]:
    return [
        (Visitor(**vars(person)), Body(person, scene.sweep_rate, (scene.seed, 1 + i)))
        for i, person in enumerate(scene.people)
    ]


class _Room:
    """Adds up the echoes, each exp(-j 4 pi f R / c), as seen through the cables."""

    def __init__(self, scene: SweepScene, rng: np.random.Generator) -> None:
        self._rad_m = radians_per_metre(np.array(scene.freqs_hz))
        self._paths = [(0.0, 1.0), *((far_m, 10 ** (db / 20)) for far_m, db in scene.ghosts)]
        self._leakage = 10 ** (scene.leakage_db / 20) * self._echo(LEAKAGE_RANGE_M)
        self._furniture = [
            (10 ** (db / 20) * self._echo(range_m), [Wander(rng, 0.003, 0.03) for _ in "IQ"])
            for range_m, db in scene.furniture
        ]
        self._people = [
            (person, chest_of(body, rng.uniform(0, 0.03))) for person, body in _people(scene)
        ]
        # A mismatch turns the phase by as many radians as it changes the gain in nepers.
        turns = _RIPPLE_CYCLES * np.arange(scene.n_steps) / scene.n_steps
        ripple = np.exp(math.log(10) * scene.ripple_db / 20 * np.exp(-2j * np.pi * turns))
        self._response = np.outer(scene.gains, ripple * self._echo(scene.cable_m))

    def _echo(self, range_m: Real | float) -> Complex:
        return np.exp(-1j * np.multiply.outer(range_m, self._rad_m))

    def sweeps(self, t: Real) -> Complex:
        total = np.tile(self._leakage, (len(t), 1))
        for echo, (real, imag) in self._furniture:
            total += np.outer(1 + CLUTTER_DRIFT * (real(t) + 1j * imag(t)), echo)
        walls = sum(size * self._echo(farther_m) for farther_m, size in self._paths)
        for person, chest in self._people:
            range_m, share = whereabouts(person, t)
            sizes, approach_m = chest.scatterers(t)
            echo = np.einsum("nk,nks->ns", sizes, self._echo(range_m[:, None] - approach_m))
            total += (share / range_m**2)[:, None] * echo * walls
        return total[:, None] * self._response


def _chunks(scene: SweepScene, n_sweeps: float) -> Iterator[Complex]:
    rng = np.random.default_rng([scene.seed, 0])
    room = _Room(scene, rng)
    shape = len(scene.gains), scene.n_steps
    n = max(1, min(round(2 * scene.sweep_rate), _CHUNK_VALUES // math.prod(shape)))
    noise_rms = math.sqrt(scene.sweep_rate * scene.n_steps / 2) * 10 ** (-scene.snr_db / 20)
    for index in count():
        if (left := n_sweeps - index * n) < 0.5:
            return
        sweeps = room.sweeps((index * n + np.arange(n)) / scene.sweep_rate)
        sweeps += noise_rms * rng.standard_normal((n, *shape, 2)).view(complex)[..., 0]
        yield sweeps[: round(min(n, left))].astype(np.complex64)

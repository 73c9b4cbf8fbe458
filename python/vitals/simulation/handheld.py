"""A radar in someone's hand, with one antenna on the people and one on the wall behind them."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Complex, Real
from ..core.errors import check_range
from ..core.units import radians_per_metre
from .setup_scene import SetupScene
from .sitters import Sitters, StaticEchoes
from .unsteady import Shake, toward

_SIDE_LOBE = 0.03  # How much of the people the wall's antenna hears.
_FURNITURE_DEG = 30.0


@dataclass(frozen=True, kw_only=True)
class HandheldScene(SetupScene):
    """The clutter is the wall's echo."""

    shake_mm: float = 5.0
    wall_deg: float = 3.0
    furniture_db: float = -30.0  # An echo from the side, in the people's antenna.

    def __post_init__(self) -> None:
        super().__post_init__()
        self._refuse_more_antennas()
        check_range("the shake in mm", self.shake_mm, 0, 100)
        check_range("the wall's angle in degrees", self.wall_deg, -90, 90)
        check_range("the furniture in dB", self.furniture_db, -300, 20)

    @property
    def roles(self) -> tuple[str, ...]:
        return "antenna", "antenna"

    def room(self, rng: np.random.Generator) -> "_Room":
        return _Room(self, rng)


class _Room:
    def __init__(self, scene: HandheldScene, rng: np.random.Generator) -> None:
        self._scene, self._people = scene, Sitters(scene, rng)
        self._leakage = StaticEchoes(scene.leakage_db, 2, rng).levels
        self._wall = StaticEchoes(scene.clutter_db, 2, rng)
        self._furniture = StaticEchoes(scene.furniture_db, 1, rng).levels
        self._shake = Shake(scene.shake_mm, rng)
        self.unit = self._people.unit

    def echoes(self, t: Real, frequency_error_hz: Real) -> Complex:
        rad_m, shake_m = radians_per_metre(self._scene.carrier_hz), self._shake(t)

        def turn(angle_deg: float) -> Complex:
            return np.exp(1j * rad_m * toward(shake_m, angle_deg))

        total = self._leakage + self._wall.drifting(t) * turn(self._scene.wall_deg)[:, None]
        total[:, 0] += self._furniture * turn(_FURNITURE_DEG)
        for person in self._people.at(t):
            total += np.outer(person.echo(rad_m) * turn(person.angle_deg), (1, _SIDE_LOBE))
        return self.unit * total

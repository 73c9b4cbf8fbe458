"""Unwanted movement, seen by two receivers: a hand's shake, or a body's sway."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Complex, Real
from ...core.errors import check_range
from ...core.units import radians_per_metre
from ..bodies.seated_targets import SeatedTargets, StaticEchoes
from ..bodies.tremor_and_sway import Shake, sway_of, toward
from .base import SetupScene

_SIDE_LOBE = 0.03  # How much of the people the wall's antenna hears.
_FURNITURE_DEG = 30.0

_SECOND_SIZE = 0.7


@dataclass(frozen=True, kw_only=True)
class HandheldScene(SetupScene):
    """A radar in someone's hand, with one antenna on the people and one on the wall behind them.

    The clutter is the wall's echo.
    """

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

    def room(self, rng: np.random.Generator) -> "_HandheldRoom":
        return _HandheldRoom(self, rng)


class _HandheldRoom:
    def __init__(self, scene: HandheldScene, rng: np.random.Generator) -> None:
        self._scene, self._people = scene, SeatedTargets(scene, rng)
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


@dataclass(frozen=True, kw_only=True)
class SwayScene(SetupScene):
    """People who stand and sway, seen by two receivers.

    The first receiver sees the chest, and the second the "back" or the "abdomen".
    """

    view: str = "back"
    sway_mm: float = 8.0
    sway_share: float = 0.97  # How much of the chest's sway the second view has.
    breath_share: float = 0.2  # And of its breathing.

    def __post_init__(self) -> None:
        super().__post_init__()
        self._refuse_more_antennas()
        check_range("the sway in mm", self.sway_mm, 0, 100)
        check_range("the share of the sway", self.sway_share, 0, 2)
        check_range("the share of the breathing", self.breath_share, 0, 2)

    @property
    def roles(self) -> tuple[str, ...]:
        return "antenna", "antenna"

    def room(self, rng: np.random.Generator) -> "_SwayRoom":
        return _SwayRoom(self, rng)


class _SwayRoom:
    def __init__(self, scene: SwayScene, rng: np.random.Generator) -> None:
        self._scene, self._people = scene, SeatedTargets(scene, rng)
        self._leakage = StaticEchoes(scene.leakage_db, 2, rng).levels
        self._clutter = StaticEchoes(scene.clutter_db, 2, rng)
        self._sways = [sway_of(rng) for _ in scene.people]
        self.unit = self._people.unit

    def echoes(self, t: Real, frequency_error_hz: Real) -> Complex:
        scene, total = self._scene, self._leakage + self._clutter.drifting(t)
        rad_m, side = radians_per_metre(scene.carrier_hz), -1 if scene.view == "back" else 1
        for person, sway in zip(self._people.at(t), self._sways, strict=True):
            sway_m = 1e-3 * scene.sway_mm * sway(t)
            total[:, 0] += person.echo(rad_m) * np.exp(1j * rad_m * sway_m)
            # A breath widens the body, so it brings the back nearer to its radar too.
            approach_m = side * (scene.sway_share * sway_m - person.range_m)
            approach_m += scene.breath_share * person.parts_m[:, 1]
            total[:, 1] += _SECOND_SIZE * person.size * np.exp(1j * rad_m * approach_m)
        return self.unit * total

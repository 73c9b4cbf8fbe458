"""Receiver nodes near the people, lit by a distant transmitter that shares no clock with them."""

import math
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Complex, Real
from ...core.errors import check_range
from ...core.units import radians_per_metre
from ..bodies.body import Wander
from ..bodies.seated_targets import SeatedTargets, StaticEchoes
from ..bodies.tremor_and_sway import Shake, toward
from .base import SetupScene, Wiring

_REFERENCE_DB = 6.0  # Over the direct path in the other antenna.
_SIDE_LOBE = 0.1  # How much of the people the reference antenna hears.
_POWER_SWING = 0.3
_HEADROOM = 8


@dataclass(frozen=True, kw_only=True)
class BistaticScene(SetupScene):
    """n_antennas counts the nodes, and the leakage is the direct path."""

    samp_rate: float = 5e3
    offset_hz: float = 700.0  # Between the oscillators. Each further node has a tenth more.
    linewidth_hz: float = 10.0
    modulation: float = 0.0  # The share of the power that is noise-like, as OFDM is.
    transmitter: str = "fixed"
    shake_mm: float = 5.0  # If it is "handheld".
    apart_deg: float = 3.0  # From the transmitter, between the nodes and what they watch.

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("the offset in Hz", self.offset_hz, -self.samp_rate / 2, self.samp_rate / 2)
        check_range("the linewidth in Hz", self.linewidth_hz, 0, self.samp_rate)
        check_range("the modulation", self.modulation, 0, 1)
        check_range("the shake in mm", self.shake_mm, 0, 100)
        check_range("the angle apart in degrees", self.apart_deg, -90, 90)

    @property
    def roles(self) -> tuple[str, ...]:
        return ("antenna", "reference") * self.n_antennas

    def room(self, rng: np.random.Generator) -> "_Room":
        return _Room(self, rng)

    def wiring(self, rng: np.random.Generator) -> Wiring:
        offsets_hz = self.offset_hz * (1 + 0.1 * np.arange(self.n_antennas))
        step_rad = math.sqrt(2 * math.pi * self.linewidth_hz / self.samp_rate)
        load = Wander(rng, 0.1, 1.0)
        phases = rng.uniform(0, 2 * np.pi, self.n_antennas)

        def modulate(echoes: Complex, t: Real) -> Complex:
            draws = rng.standard_normal((len(t), 2 + self.n_antennas))
            data = (draws[:, 0] + 1j * draws[:, 1]) * np.exp(_POWER_SWING * load(t))
            sent = math.sqrt(1 - self.modulation) + math.sqrt(self.modulation / 2) * data
            wander = phases + step_rad * np.cumsum(draws[:, 2:], axis=0)
            phases[:] = wander[-1]
            heard = sent[:, None] * np.exp(1j * (wander + 2 * np.pi * np.outer(t, offsets_hz)))
            return echoes * np.repeat(heard, 2, axis=1)

        return modulate


class _Room:
    def __init__(self, scene: BistaticScene, rng: np.random.Generator) -> None:
        n = scene.n_antennas
        self._scene, self._people = scene, SeatedTargets(scene, rng)
        self._direct = StaticEchoes(scene.leakage_db, 2 * n, rng).levels
        self._direct[1::2] *= 10 ** (_REFERENCE_DB / 20)
        self._clutter = StaticEchoes(scene.clutter_db, n, rng)
        # The nodes are many wavelengths apart, so each hears a person at any phase.
        self._paths = np.exp(2j * np.pi * rng.random((len(scene.people), 2 * n)))
        self._paths[:, 1::2] *= _SIDE_LOBE
        self._shake = Shake(scene.shake_mm * (scene.transmitter == "handheld"), rng)
        self.unit = self._people.unit / _HEADROOM

    def echoes(self, t: Real, frequency_error_hz: Real) -> Complex:
        rad_m, shake_m = radians_per_metre(self._scene.carrier_hz), self._shake(t)
        total = np.zeros((len(t), len(self._direct)), complex)
        total[:, ::2] = self._clutter.drifting(t)
        for person, paths in zip(self._people.at(t), self._paths, strict=True):
            total += np.outer(person.echo(rad_m), paths)
        # The transmitter's shake changes each path once, and a chest's movement twice.
        direct, lit = (
            np.exp(0.5j * rad_m * toward(shake_m, a)) for a in (0, self._scene.apart_deg)
        )
        return self.unit * (np.outer(direct, self._direct) + lit[:, None] * total)

"""A receiver at twice the transmitter's frequency, and a diode tag on one person's chest."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Complex, Real
from ...core.errors import InputError, check_range
from ...core.units import radians_per_metre
from ..bodies.seated_targets import SeatedTargets, StaticEchoes
from .base import OneAntennaScene, Wiring

_RISE = 0.15  # Of a bit.


@dataclass(frozen=True, kw_only=True)
class TagScene(OneAntennaScene):
    """The carrier is the receiver's frequency, and levels are over the tag's echo from 1 m.

    The transmitter's own harmonic makes the leakage, the clutter, and an echo of everyone.
    """

    samp_rate: float = 3000.0
    carrier_hz: float = 4.9e9
    leakage_db: float = 0.0
    clutter_db: float = -30.0
    baud: float = 300.0  # 0 is a tag that stays on.
    text: str = "T=36.6"
    every_s: float = 0.8
    wearer: int = 1  # Counted from 1; 0 is nobody.
    harmonic_db: float = -50.0  # The echo of an untagged person at 1 m.

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("the baud", self.baud, 0, self.samp_rate / 2)
        check_range("the wearer's number", self.wearer, 0, max(1, len(self.people)))
        check_range("the harmonic in dB", self.harmonic_db, -300, 20)
        line_s = 10 * (len(self.text) + 1) / self.baud if self.baud else 0.0
        check_range("the seconds from one line to the next", self.every_s, max(line_s, 0.01), 1e6)
        if not self.text.isascii():
            raise InputError(f"a tag sends only ASCII, got '{self.text}'; change the text")

    def room(self, rng: np.random.Generator) -> "_Room":
        return _Room(self, rng)

    def keying(self, t: Real) -> Real:
        """1 where the tag is on. A line starts half way through each period."""
        codes = (self.text + "\n").encode()
        bits = [bit for c in codes for bit in (0, *((c >> i) & 1 for i in range(8)), 1)]
        corners = (np.arange(len(bits) + 1)[:, None] + (-_RISE / 2, _RISE / 2)).ravel()
        age_s = (t - self.every_s / 2 + 1 / self.baud) % self.every_s - 1 / self.baud
        levels = np.interp(age_s * self.baud, corners, [1, *np.repeat(bits, 2), 1])
        return np.where(t < self.every_s / 2 - 1 / self.baud, 1.0, levels)

    def wiring(self, rng: np.random.Generator) -> Wiring:
        def wire(echoes: Complex, t: Real) -> Complex:
            gate = self.keying(t) if self.baud else 1.0
            return np.asarray((echoes[:, 0] * gate + echoes[:, 1])[:, None])

        return wire


class _Room:
    """Gives the tag's echo, and then all the others."""

    def __init__(self, scene: TagScene, rng: np.random.Generator) -> None:
        self._scene, self._people = scene, SeatedTargets(scene, rng)
        self._leakage = StaticEchoes(scene.leakage_db, 1, rng).levels
        self._clutter = StaticEchoes(scene.clutter_db, 1, rng)
        self.unit = self._people.unit

    def echoes(self, t: Real, frequency_error_hz: Real) -> Complex:
        scene, tag = self._scene, np.zeros(len(t), complex)
        one_way_rad_m = radians_per_metre(scene.carrier_hz) / 2
        others = self._leakage + self._clutter.drifting(t)[:, 0]
        for number, person in enumerate(self._people.at(t), 1):
            others += 10 ** (scene.harmonic_db / 20) * person.echo(2 * one_way_rad_m)
            if number == scene.wearer:
                path_m = person.range_m - person.chest_m
                arriving = np.exp(-0.5j * one_way_rad_m * path_m) / person.range_m
                # The diode squares what arrives at the transmitter's frequency.
                tag = arriving**2 * np.exp(-1j * one_way_rad_m * path_m) * person.size
                tag *= person.range_m
        return self.unit * np.column_stack([tag, others])

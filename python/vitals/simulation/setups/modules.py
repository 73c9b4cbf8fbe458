"""A radar module whose outputs reach the converter through capacitors, and pick up hum."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Complex, Real
from ...core.errors import check_range
from ..array import ArrayRoom
from ..cw import Coupling
from .base import SetupScene, Wiring

_OFFSET = 0.1  # The converter's own, over the echo from 1 m.
_HARMONICS = 7
_MAINS_WANDER_HZ, _MAINS_WANDER_S = 0.02, 40.0


@dataclass(frozen=True, kw_only=True)
class AcScene(SetupScene):
    """I and Q. All noise comes after the coupling, which is the worst place for it."""

    samp_rate: float = 1000.0
    carrier_hz: float = 10.525e9
    corners_hz: tuple[float, ...] = (2.0,)
    corner_ratio: float = 1.0  # The true corners over those that are stated.
    hum_db: float = -10.0
    mains_hz: float = 50.03

    def __post_init__(self) -> None:
        super().__post_init__()
        self._refuse_more_antennas()
        check_range("the corner ratio", self.corner_ratio, 0.1, 10)
        for corner_hz in self.corners_hz:
            check_range("a corner in Hz", corner_hz, 1e-3, 0.4 * self.samp_rate / self.corner_ratio)
        check_range("the hum in dB", self.hum_db, -300, 120)
        check_range("the mains frequency", self.mains_hz, 10, 1000)

    @property
    def roles(self) -> tuple[str, ...]:
        return ("antenna",)

    def room(self, rng: np.random.Generator) -> ArrayRoom:
        return ArrayRoom(self, rng)

    def wiring(self, rng: np.random.Generator) -> Wiring:
        return _Cable(self, self.room(rng).unit, rng)


@dataclass(frozen=True, kw_only=True)
class SingleScene(AcScene):
    """I alone. A person's range decides how near to a null point they sit."""

    is_real = True

    corners_hz: tuple[float, ...] = ()


class _Cable:
    def __init__(self, scene: AcScene, unit: float, rng: np.random.Generator) -> None:
        self._mains_hz = scene.mains_hz
        self._couplings = [
            Coupling(hz * scene.corner_ratio, scene.samp_rate) for hz in scene.corners_hz
        ]
        self._offset, tilt, *turns = np.exp(2j * np.pi * rng.random(2 + _HARMONICS))
        self._offset *= _OFFSET * unit
        self._hum_size = unit * 10 ** (scene.hum_db / 20) * tilt
        # A converter filters out what it cannot sample.
        self._harmonics = list(enumerate(turns[: int(0.5 * scene.samp_rate / scene.mains_hz)], 1))

    def __call__(self, echoes: Complex, t: Real) -> Complex:
        passed = echoes[:, 0].astype(complex)
        for coupling in self._couplings:
            passed = coupling(passed)
        return (passed + self._offset + self._hum(t))[:, None]

    def _hum(self, t: Real) -> Complex:
        wander = _MAINS_WANDER_HZ * _MAINS_WANDER_S * np.sin(2 * np.pi * t / _MAINS_WANDER_S)
        mains = np.exp(1j * (2 * np.pi * self._mains_hz * t + wander))
        waves = ((turn * mains**k).real / k for k, turn in self._harmonics)
        return self._hum_size * sum(waves, np.zeros_like(t))

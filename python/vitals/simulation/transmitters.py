"""Several transmitters, each with a tone of its own."""

from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Complex, Real
from ..core.choices import MAX_ANTENNAS
from ..core.errors import check_range
from .array import ArrayRoom
from .setup_scene import SetupScene, Wiring


@dataclass(frozen=True, kw_only=True)
class TransmittersScene(SetupScene):
    """The transmitters stand in line, as far apart as the line of receivers is long."""

    samp_rate: float = 4e3
    n_antennas: int = 2
    tones_hz: tuple[float, ...] = (500.0, 1200.0)  # From the IF.

    def __post_init__(self) -> None:
        super().__post_init__()
        n_paths = self.n_antennas * len(self.tones_hz)
        check_range("the number of tones times that of receivers", n_paths, 1, MAX_ANTENNAS)

    @property
    def roles(self) -> tuple[str, ...]:
        return ("antenna",) * self.n_antennas

    def room(self, rng: np.random.Generator) -> ArrayRoom:
        n_tones = len(self.tones_hz)
        paths = {"n_antennas": self.n_antennas * n_tones, "gains": self.gains * n_tones}
        room = ArrayRoom(replace(self, tones_hz=(0.0,), **paths), rng)  # type: ignore[arg-type]
        room.unit /= n_tones
        return room

    def wiring(self, rng: np.random.Generator) -> Wiring:
        starts = rng.random(len(self.tones_hz))

        def add_up(echoes: Complex, t: Real) -> Complex:
            tones = np.exp(2j * np.pi * (np.outer(t, self.tones_hz) + starts))
            return np.einsum("nk,nkr->nr", tones, echoes.reshape(len(t), len(starts), -1))

        return add_up

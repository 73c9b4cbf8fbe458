"""Antennas that share one receiver: in time through a switch, or by tones of their own."""

from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Complex, Real
from ...core.choices import MAX_ANTENNAS
from ...core.errors import check_range
from ..array import ArrayRoom
from .base import SetupScene, Wiring

_RINGING = 1.5  # Radians in each time constant.


@dataclass(frozen=True, kw_only=True)
class SwitchedScene(SetupScene):
    """A line of antennas that share one receiver through a switch.

    Unless order is "start", the switch is anywhere in its cycle at the first sample.
    """

    samp_rate: float = 10e3
    n_antennas: int = 4
    switch_rate: float = 400.0
    order: str = "idle"
    clock_ppm: float = 50.0  # How much faster the switch runs than it should.
    settle: float = 0.04  # The receiver's time constant, in dwells.

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("the switch rate", self.switch_rate, 1, self.samp_rate)
        check_range("the clock's error in ppm", self.clock_ppm, -1e5, 1e5)
        check_range("the settling time in dwells", self.settle, 1e-6, 1)

    @property
    def roles(self) -> tuple[str, ...]:
        return ("antenna",)

    @property
    def line_pitch_m(self) -> float:
        return self.pitch_m

    def room(self, rng: np.random.Generator) -> ArrayRoom:
        return ArrayRoom(self, rng)

    def wiring(self, rng: np.random.Generator) -> Wiring:
        n_slots = self.n_antennas + (self.order == "idle")
        start = 0.0 if self.order == "start" else rng.uniform(0, n_slots)

        def switch(echoes: Complex, t: Real) -> Complex:
            slots = np.pad(echoes, ((0, 0), (0, n_slots - self.n_antennas)))
            dwell, age = np.divmod(start + t * self.switch_rate * (1 + 1e-6 * self.clock_ppm), 1)
            now, before = (
                slots[np.arange(len(t)), (dwell.astype(int) - i) % n_slots] for i in (0, 1)
            )
            age /= self.settle
            return (now + (before - now) * np.exp(-age) * np.cos(_RINGING * age))[:, None]

        return switch


@dataclass(frozen=True, kw_only=True)
class TransmittersScene(SetupScene):
    """Several transmitters, each with a tone of its own.

    The transmitters stand in line, as far apart as the line of receivers is long.
    """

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

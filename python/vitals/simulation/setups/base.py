"""What the scenes of all special set-ups share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from ...core.arrays import Complex, Real, Samples
from ...core.errors import InputError
from ..array import ArrayRoom, array_truth_of
from ..cw import Echoing, digitise, received
from ..scenes import ArrayScene

# Turns a chunk of echoes, and its times, into what reaches the receivers.
Wiring = Callable[[Complex, Real], Samples]


@dataclass(frozen=True, kw_only=True)
class SetupScene(ArrayScene, ABC):
    """A room, and the wiring between its echoes and the receivers."""

    is_real: ClassVar[bool] = False  # Whether the receivers keep only the real part.

    n_antennas: int = 1

    @property
    @abstractmethod
    def roles(self) -> tuple[str, ...]:
        """How each receiver is wired."""

    @property
    def line_pitch_m(self) -> float:
        """The spacing, or 0 if the antennas are no line."""
        return 0.0

    @abstractmethod
    def room(self, rng: np.random.Generator) -> Echoing: ...

    def wiring(self, rng: np.random.Generator) -> Wiring:
        return lambda echoes, t: echoes

    def samples(self, duration_s: float = math.inf) -> Iterator[Samples]:
        """Yield [n, receivers], as complex64 or float32. A shorter duration gives their start."""
        rng, wiring_rng, noise_rng = (np.random.default_rng([self.seed, 0, i]) for i in range(3))
        room, wiring = self.room(rng), self.wiring(wiring_rng)
        # The noise and the converter come after the wiring.
        ideal = replace(self, snr_db=300, iq_gain=1, iq_phase_deg=0, bits=0)
        chunks = received(ideal, room, rng, duration_s)
        noise_rms = room.unit * math.sqrt(self.samp_rate / 2) * 10 ** (-self.snr_db / 20)

        def wired() -> Iterator[Samples]:
            done = 0
            for chunk in chunks:
                signal = wiring(chunk, (done + np.arange(len(chunk))) / self.samp_rate)
                noise = noise_rng.standard_normal((len(signal), 2 * signal.shape[1]))
                samples = digitise(self, noise_rms * noise.view(complex) + signal)
                yield samples.real.copy() if self.is_real else samples
                done += len(chunk)

        return wired()

    def truth(self, duration_s: float) -> dict[str, Any]:
        return array_truth_of(self, duration_s)

    def _refuse_more_antennas(self) -> None:
        if self.n_antennas != 1:
            raise InputError("this set-up has a fixed number of antennas; leave --antennas out")


@dataclass(frozen=True, kw_only=True)
class OneAntennaScene(SetupScene):
    """One antenna in an ordinary room, unless the scene has a room of its own."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._refuse_more_antennas()

    @property
    def roles(self) -> tuple[str, ...]:
        return ("antenna",)

    def room(self, rng: np.random.Generator) -> Echoing:
        return ArrayRoom(self, rng)


@dataclass(frozen=True, kw_only=True)
class UnequalScene(OneAntennaScene):
    """A scene for a receiver whose I and Q are unequal.

    The carrier is high, so that a breath draws a long arc.
    """

    carrier_hz: float = 24e9
    iq_gain: float = 1.26
    iq_phase_deg: float = 40.0

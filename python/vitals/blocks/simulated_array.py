"""A simulated CW radar with a line of antennas, and people in front of it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ..core.signal import Signal
from ..simulation.array import array_samples_of
from ..simulation.array_scene import ArrayScene, ArrayVisitor
from ..simulation.visitor import visitors_from
from .chunk_source import ChunkSource
from .pacing import paced


class simulated_array_source(ChunkSource):
    """Vectors with a sample of each antenna; docs/simulator.md describes the parameters.

    people has a dict for each, such as {"angle_deg": 30, "heart_bpm": 60}. spacing_m 0 is half a
    wavelength. duration_s 0 runs for ever. speed is times real time, and 0 is as fast as possible.
    """

    def __init__(
        self,
        samp_rate: float,
        n_antennas: int = ArrayScene.n_antennas,
        carrier_hz: float = ArrayScene.carrier_hz,
        *,
        spacing_m: float = 0.0,
        people: Sequence[Mapping[str, Any]] = ({},),
        duration_s: float = 0.0,
        speed: float = 1.0,
        **room: Any,
    ) -> None:
        scene = ArrayScene(
            people=visitors_from(people, ArrayVisitor),
            samp_rate=samp_rate,
            n_antennas=n_antennas,
            carrier_hz=carrier_hz,
            spacing_m=spacing_m,
            **room,
        )
        chunks = array_samples_of(scene, duration_s or math.inf)
        super().__init__(Signal("channels", samp_rate, n_antennas, carrier_hz, vlen=n_antennas))
        self._play(paced(chunks, samp_rate, speed))

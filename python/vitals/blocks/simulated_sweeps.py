"""A simulated stepped-frequency radar, with people in front of it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ..core.signal import Signal
from ..simulation.sweep_scene import SweepScene
from ..simulation.sweeps import sweeps_of
from ..simulation.visitor import Visitor, visitors_from
from .chunk_source import ChunkSource
from .pacing import paced


class simulated_sweep_source(ChunkSource):
    """Evenly timed vectors of channels x steps; docs/simulator.md describes the parameters.

    people has a dict for each, such as {"range_m": 2, "heart_bpm": 60}. duration_s 0 runs for
    ever. speed is times real time, and 0 is as fast as possible.
    """

    def __init__(
        self,
        start_hz: float = SweepScene.start_hz,
        step_hz: float = SweepScene.step_hz,
        n_steps: int = SweepScene.n_steps,
        sweep_rate: float = SweepScene.sweep_rate,
        *,
        people: Sequence[Mapping[str, Any]] = ({},),
        duration_s: float = 0.0,
        speed: float = 1.0,
        **room: Any,
    ) -> None:
        scene = SweepScene(
            people=visitors_from(people, Visitor),
            start_hz=start_hz,
            step_hz=step_hz,
            n_steps=n_steps,
            sweep_rate=sweep_rate,
            **room,
        )
        chunks = sweeps_of(scene, duration_s or math.inf)
        super().__init__(Signal.of_sweeps(scene.form))
        self._play(paced(chunks, sweep_rate, speed))

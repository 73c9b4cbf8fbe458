"""A simulated CW or stepped-frequency radar, with people walking in front of it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ..core.errors import InputError
from ..core.signal import Signal
from ..core.sweeps import SweepFormat
from ..simulation.gait import gait_frames_of
from ..simulation.gait_scene import N_STEPS, START_HZ, STEP_HZ, GaitScene, Walker, steps_from
from .chunk_source import ChunkSource
from .pacing import paced


class simulated_walk_source(ChunkSource):
    """Evenly timed vectors of antennas x steps; docs/simulator.md describes the parameters.

    One step is CW at start_hz. walkers has a dict for each, such as {"speed_m_s": 1, "range_m": 6}.
    duration_s 0 runs for ever. speed is times real time, and 0 is as fast as possible.
    """

    def __init__(
        self,
        start_hz: float = START_HZ,
        step_hz: float = STEP_HZ,
        n_steps: int = N_STEPS,
        sweep_rate: float = GaitScene.frame_rate_hz,
        *,
        walkers: Sequence[Mapping[str, Any]] = ({},),
        duration_s: float = 0.0,
        speed: float = 1.0,
        **room: Any,
    ) -> None:
        try:
            people = tuple(Walker(**walker) for walker in walkers)
        except TypeError as error:
            raise InputError(
                f"walkers must be like [{{'speed_m_s': 1, 'range_m': 6}}]: {error}"
            ) from None
        freqs_hz = steps_from(start_hz, step_hz, n_steps)
        scene = GaitScene(walkers=people, freqs_hz=freqs_hz, frame_rate_hz=sweep_rate, **room)
        chunks = gait_frames_of(scene, duration_s or math.inf)
        width = scene.n_antennas
        if n_steps == 1:
            super().__init__(Signal("cw", sweep_rate, width, start_hz, vlen=width))
        else:
            super().__init__(Signal.of_sweeps(SweepFormat.of_sweeps(freqs_hz, sweep_rate, width)))
        self._play(paced(chunks, sweep_rate, speed))

"""A simulated radio, with a person in front of it."""

import math

from ..core.signal import Signal
from ..simulation.radar import samples_of
from ..simulation.scene import Person, Scene
from .chunk_source import ChunkSource
from .pacing import paced


class SceneSource(ChunkSource):
    def __init__(self, scene: Scene, duration_s: float, speed: float) -> None:
        chunks = paced(samples_of(scene, duration_s or math.inf), scene.samp_rate, speed)
        super().__init__(Signal("cw", scene.samp_rate, 1, scene.carrier_hz, scene.if_freq))
        self._play(chunks)


class simulated_source(SceneSource):
    """Complex samples of a CW radar; docs/simulator.md describes the parameters.

    duration_s 0 runs for ever. speed is times real time, and 0 is as fast as possible.
    """

    def __init__(
        self,
        samp_rate: float,
        carrier_hz: float = Scene.carrier_hz,
        if_freq: float = 0.0,
        *,
        present: bool = True,
        heart_bpm: float = Person.heart_bpm,
        breath_bpm: float = Person.breath_bpm,
        range_m: float = Person.range_m,
        duration_s: float = 0.0,
        speed: float = 1.0,
        **radio: float,
    ) -> None:
        person = Person(heart_bpm=heart_bpm, breath_bpm=breath_bpm, range_m=range_m)
        scene = Scene(
            people=(person,) if present else (),
            samp_rate=samp_rate,
            carrier_hz=carrier_hz,
            if_freq=if_freq,
            **radio,  # type: ignore[arg-type]
        )
        super().__init__(scene, duration_s, speed)

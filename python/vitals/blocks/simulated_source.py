"""A simulated radio, with a person in front of it."""

import math
import time
from collections.abc import Iterator

from ..core.arrays import Complex
from ..core.errors import check_range
from ..simulation.radar import samples_of
from ..simulation.scene import Person, Scene
from .chunk_source import ChunkSource

_PACE_S = 0.05
_MOST_BEHIND_S = 0.5  # Time for which the flowgraph was stopped is not made up for.


class SceneSource(ChunkSource):
    def __init__(self, scene: Scene, duration_s: float, speed: float) -> None:
        check_range("the speed", speed, 0, 1e6)
        chunks = samples_of(scene, duration_s or math.inf)
        if speed:
            chunks = paced(chunks, scene.samp_rate * speed)
        super().__init__(scene.samp_rate, scene.carrier_hz)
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


def paced(chunks: Iterator[Complex], samples_per_s: float) -> Iterator[Complex]:
    """A stock throttle would hold slow streams back for half a minute."""
    size = max(1, int(_PACE_S * samples_per_s))
    due = time.monotonic()
    for chunk in chunks:
        for start in range(0, len(chunk), size):
            piece = chunk[start : start + size]
            due = max(due, time.monotonic() - _MOST_BEHIND_S) + len(piece) / samples_per_s
            time.sleep(max(0.0, due - time.monotonic()))
            yield piece

"""A simulated radar with a special set-up, and people in front of it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ..core.errors import InputError
from ..core.signal import Signal
from ..frontends.setup_table import scene_choice
from ..simulation.array_scene import ArrayVisitor
from ..simulation.visitor import visitors_from
from .chunk_source import ChunkSource
from .pacing import paced


class simulated_setup_source(ChunkSource):
    """An output for each receiver of setup, which is written as for `simulate --setup`.

    They are float if its receivers are real. docs/simulator.md describes the other parameters.
    """

    def __init__(
        self,
        setup: str,
        samp_rate: float,
        carrier_hz: float,
        if_freq: float = 0.0,
        *,
        people: Sequence[Mapping[str, Any]] = ({},),
        duration_s: float = 0.0,
        speed: float = 1.0,
        **room: Any,
    ) -> None:
        kind, fields = scene_choice(setup)
        fields |= {"samp_rate": samp_rate, "carrier_hz": carrier_hz, "if_freq": if_freq} | room
        try:
            scene = kind(people=visitors_from(people, ArrayVisitor), **fields)
        except TypeError as error:
            raise InputError(f"{error}; docs/simulator.md lists what a scene takes") from None
        chunks = scene.samples(duration_s or math.inf)
        super().__init__(
            Signal(
                "cw", samp_rate, len(scene.roles), carrier_hz, if_freq, scene.is_real, setup=setup
            )
        )
        self._play(paced(chunks, samp_rate, speed))

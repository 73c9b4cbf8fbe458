"""Simulated radars, with people in front of them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ...core.errors import InputError
from ...core.signal import Signal, SweepFormat
from ...frontends.setups.registry import scene_choice
from ...simulation.array import array_samples_of
from ...simulation.cw import samples_of, with_loopback
from ...simulation.gait import gait_frames_of
from ...simulation.gait_scene import N_STEPS, START_HZ, STEP_HZ, GaitScene, Walker, steps_from
from ...simulation.scenes import (
    ArrayScene,
    ArrayVisitor,
    Person,
    Scene,
    SweepScene,
    Visitor,
    visitors_from,
)
from ...simulation.sweeps import sweeps_of
from .base import ChunkSource, paced


class SceneSource(ChunkSource):
    def __init__(
        self, scene: Scene, duration_s: float, speed: float, has_loopback: bool = False
    ) -> None:
        chunks = samples_of(scene, duration_s or math.inf)
        chunks = with_loopback(scene, chunks) if has_loopback else chunks
        chunks = paced(chunks, scene.samp_rate, speed)
        tuning = scene.carrier_hz, scene.if_freq
        super().__init__(Signal("cw", scene.samp_rate, 1, *tuning, has_reference=has_loopback))
        self._play(chunks)


class simulated_source(SceneSource):
    """A CW radar with one person; docs/simulator.md describes the parameters.

    duration_s 0 runs for ever. speed is times real time, and 0 is as fast as possible. loopback
    adds an output with the transmitter's own signal, as a second receiver gets it by cable.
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
        loopback: bool = False,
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
        super().__init__(scene, duration_s, speed, bool(loopback))


class simulated_array_source(ChunkSource):
    """A simulated CW radar with a line of antennas, and people in front of it.

    Vectors with a sample of each antenna; docs/simulator.md describes the parameters.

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


class simulated_setup_source(ChunkSource):
    """A simulated radar with a special set-up, and people in front of it.

    An output for each receiver of setup, which is written as for `simulate --setup`.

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


class simulated_sweep_source(ChunkSource):
    """A simulated stepped-frequency radar, with people in front of it.

    Evenly timed vectors of channels x steps; docs/simulator.md describes the parameters.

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


class simulated_walk_source(ChunkSource):
    """A simulated CW or stepped-frequency radar, with people walking in front of it.

    Evenly timed vectors of antennas x steps; docs/simulator.md describes the parameters.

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

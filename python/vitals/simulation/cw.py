"""The samples that a CW radar would receive from a scene, and the truth behind them."""

import math
from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any, Protocol

import numpy as np
from scipy import signal

from ..core.arrays import Complex, Real
from ..core.errors import check_range
from ..core.records import TRUTH_VERSION
from ..core.units import radians_per_metre
from .bodies.body import Body, Wander
from .bodies.chest import chest_of, echo_of
from .scenes import Person, Scene
from .troubles import flawed, mover

_MOTION_RATE_HZ = 4000  # Faster streams are interpolated from echoes at about this rate.
LEAKAGE_RANGE_M = 0.05
CLUTTER_RANGE_M = 3.0
CLUTTER_DRIFT = 1e-3
_LOOPBACK_STREAM, _LOOPBACK_SNR_DB = 99, 110.0  # Its seed, and its level over the noise in 1 Hz.
_MOVER_RANGE_M = 1.5
_PHASE_NOISE_OFFSET_HZ = 1e4


class Coupling:
    """A capacitor between a mixer and its converter.

    A first-order high-pass along the first axis. The receiver was switched on long ago.
    """

    def __init__(self, corner_hz: float, samp_rate: float) -> None:
        self._filter = signal.butter(1, corner_hz, "highpass", fs=samp_rate)
        self._charge: Complex | None = None

    def __call__(self, samples: Complex) -> Complex:
        if self._charge is None:
            self._charge, self._state = samples[:1].copy(), np.zeros_like(samples[:1])
        passed, self._state = signal.lfilter(*self._filter, samples - self._charge, 0, self._state)
        return passed


class Echoing(Protocol):
    """What the antennas hear before noise, as [times] or [times, channels]."""

    unit: float  # The size of the echo of a person at 1 m.

    def echoes(self, t: Real, frequency_error_hz: Real) -> Complex: ...


def samples_of(scene: Scene, duration_s: float = math.inf) -> Iterator[Complex]:
    """Yield chunks of complex64. A shorter duration gives the start of the same samples."""
    rng = np.random.default_rng([scene.seed, 0])
    return (chunk[:, 0] for chunk in received(scene, Room(scene, rng), rng, duration_s))


def received(
    scene: Scene, room: Echoing, rng: np.random.Generator, duration_s: float
) -> Iterator[Complex]:
    """Yield a room's echoes as the scene's receivers give them: complex64 [n, channels]."""
    if duration_s != math.inf:
        check_range("the duration in seconds", duration_s, 1 / scene.samp_rate, 1e8)
    return _chunks(scene, room, rng, duration_s * scene.samp_rate)


def truth_of(scene: Scene, duration_s: float) -> dict[str, Any]:
    subjects = [
        subject_truth(person, body, duration_s)
        for person, body in zip(scene.people, _bodies(scene), strict=True)
    ]
    return {"version": TRUTH_VERSION, "duration": duration_s, "subjects": subjects}


def subject_truth(person: Person, body: Body, duration_s: float) -> dict[str, Any]:
    moves = sorted((*person.moves, *person.turns))
    return {
        "beats": [round(t, 4) for t in body.beat_times(duration_s)],
        "breaths": [round(t, 4) for t in body.breath_times(duration_s)],
        "present": [0, duration_s],
        "moving": [list(span) for span in moves],
        "turns": [list(span) for span in person.turns],
        "events": [
            {"kind": kind, "start": round(start, 2), "end": round(end, 2)}
            for kind, start, end in body.breathing_events(duration_s)
        ],
        "holds": [list(span) for span in person.holds],
        "distance_m": person.range_m,
    }


def _bodies(scene: Scene) -> list[Body]:
    return [
        Body(person, scene.samp_rate, (scene.seed, 1 + i)) for i, person in enumerate(scene.people)
    ]


class Room:
    """Adds up the echoes, each exp(-j 4 pi f R / c), and scaled to fill half the converter."""

    def __init__(self, scene: Scene, rng: np.random.Generator) -> None:
        self._scene = scene
        self._leakage, self._clutter = (
            10 ** (level_db / 20) * np.exp(2j * np.pi * rng.random())
            for level_db in (scene.leakage_db, scene.clutter_db)
        )
        self._chests = list(map(chest_of, _bodies(scene), rng.uniform(0, 0.03, len(scene.people))))
        self._drift = Wander(rng, 0.003, 0.03), Wander(rng, 0.003, 0.03)
        self._movers = [mover(name, scene.seed) for name in scene.movers]
        echoes = sum(size for size, _ in self._movers) + sum(
            c.largest / p.range_m**2 for c, p in zip(self._chests, scene.people, strict=True)
        )
        noise = 2 * math.sqrt(scene.samp_rate) * 10 ** (-scene.snr_db / 20)
        self.unit = 0.5 / (abs(self._leakage) + abs(self._clutter) + echoes + noise)

    def echoes(self, t: Real, frequency_error_hz: Real) -> Complex:
        # The oscillator's noise cancels in the mixer, except for what it does during the
        # echo's delay (range correlation; Khunti 2013, 2.3). That is a carrier error.
        jitter_rad_m = radians_per_metre(frequency_error_hz)
        carrier_rad_m = radians_per_metre(self._scene.carrier_hz) + jitter_rad_m
        drift = 1 + CLUTTER_DRIFT * (self._drift[0](t) + 1j * self._drift[1](t))
        total = self._leakage * np.exp(-1j * jitter_rad_m * LEAKAGE_RANGE_M)
        total += self._clutter * drift * np.exp(-1j * jitter_rad_m * CLUTTER_RANGE_M)
        for chest, person in zip(self._chests, self._scene.people, strict=True):
            sizes, approach_m = chest.scatterers(t)
            total += echo_of(sizes, approach_m - person.range_m, carrier_rad_m) / person.range_m**2
        for size, movement in self._movers:
            total += size * np.exp(1j * carrier_rad_m * (movement(t) - _MOVER_RANGE_M))
        return self.unit * total


def _chunks(
    scene: Scene, room: Echoing, rng: np.random.Generator, n_samples: float
) -> Iterator[Complex]:
    stretch = max(1, int(scene.samp_rate / _MOTION_RATE_HZ))
    slow_rate = scene.samp_rate / stretch
    n_slow = max(1, min(round(2 * slow_rate), 131072 // stretch))
    n = n_slow * stretch
    # White frequency noise, whose phase noise falls by 20 dB a decade.
    jitter_hz = _PHASE_NOISE_OFFSET_HZ * math.sqrt(10 ** (scene.phase_noise_dbc / 10) * slow_rate)
    noise_rms = room.unit * math.sqrt(scene.samp_rate / 2) * 10 ** (-scene.snr_db / 20)
    tone = np.exp(2j * np.pi * scene.if_freq / scene.samp_rate * np.arange(n))[:, None]
    ramp = np.arange(stretch)[:, None] / stretch

    edge = room.echoes(np.zeros(1), np.zeros(1)).reshape(1, -1)
    coupling = Coupling(scene.coupling_hz, scene.samp_rate) if scene.coupling_hz else None
    flaws = flawed(scene.flaws, scene.seed, scene.samp_rate)
    for index in count():
        if (left := n_samples - index * n) < 0.5:
            return
        t = (index * n_slow + 1 + np.arange(n_slow)) / slow_rate
        echoes = room.echoes(t, rng.normal(0, jitter_hz, n_slow))
        slow = np.concatenate([edge, echoes.reshape(n_slow, -1)])
        edge = slow[-1:]
        turns = math.fmod(index * n * scene.if_freq, scene.samp_rate) / scene.samp_rate
        slow = slow * np.exp(2j * np.pi * turns)
        between = np.diff(slow, axis=0)[:, None] * ramp
        between += slow[:-1, None]
        signal = between.reshape(n, -1)
        signal *= tone
        signal = coupling(signal) if coupling else signal
        noise = rng.standard_normal((n, 2 * signal.shape[1]), np.float32)
        signal += noise_rms * noise.view(np.complex64)
        if scene.flaws:
            times = (index * n + np.arange(n)) / scene.samp_rate
            signal = np.column_stack([flaws(channel, times) for channel in signal.T])
        yield digitise(scene, signal)[: round(min(n, left))]


def with_loopback(scene: Scene, chunks: Iterable[Complex]) -> Iterator[Complex]:
    """Adds a column for the transmitter by cable. Without a delay, its phase noise cancels."""
    rng, first = np.random.default_rng([scene.seed, _LOOPBACK_STREAM]), 0
    noise_rms = 0.5 * math.sqrt(scene.samp_rate / 2) * 10 ** (-_LOOPBACK_SNR_DB / 20)
    for chunk in chunks:
        turns = np.arange(first, first := first + len(chunk)) * (scene.if_freq / scene.samp_rate)
        noise = rng.standard_normal(2 * len(chunk)).view(complex)
        cable = 0.5 * np.exp(2j * np.pi * turns) + noise_rms * noise
        yield np.column_stack([chunk, digitise(scene, cable)])


def digitise(scene: Scene, signal: Complex) -> Complex:
    if (skew := math.radians(scene.iq_phase_deg)) or scene.iq_gain != 1:
        signal.imag = scene.iq_gain * (signal.imag * math.cos(skew) + signal.real * math.sin(skew))
    if scene.bits:
        levels = 2 ** (scene.bits - 1)
        parts = signal.view(float) * levels
        np.clip(np.rint(parts, out=parts), -levels, levels - 1, out=parts)
        parts /= levels
        signal = parts.view(complex)
    return signal.astype(np.complex64)

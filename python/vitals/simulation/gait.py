"""The frames that a CW or stepped-frequency radar would measure of walkers, and their truth."""

import math
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from ..core.arrays import Complex, Real
from ..core.errors import check_range
from ..core.records import TRUTH_VERSION
from ..core.units import radians_per_metre
from .bodies.body import Body, Wander
from .cw import CLUTTER_DRIFT, LEAKAGE_RANGE_M
from .gait_scene import GaitScene, Walker
from .scenes import Person
from .walkers.motion_capture import Captured
from .walkers.skeleton import SEGMENTS, Motion, centres_of, cross_sections_m2
from .walkers.stride import eased
from .walkers.truth import radial_velocities, walks_truth
from .walkers.walking import Walking

_CHUNK_VALUES = 2**14
_DOORWAY_S = 0.5
_BREATHING = [SEGMENTS.index("torso"), SEGMENTS.index("pelvis")]


def gait_frames_of(scene: GaitScene, duration_s: float = math.inf) -> Iterator[Complex]:
    """Yield complex64 [n, antennas, steps]. A shorter duration gives the start of the same.

    Frame k shows the one moment k / frame_rate_hz. The frames end when a motion-capture file does.
    """
    if duration_s != math.inf:
        check_range("the duration in seconds", duration_s, 1 / scene.frame_rate_hz, 1e8)
    motions = _motions(scene)
    return _chunks(scene, motions, _lasting(motions, duration_s) * scene.frame_rate_hz)


def gait_truth_of(scene: GaitScene, duration_s: float) -> dict[str, Any]:
    motions = _motions(scene)
    duration_s = _lasting(motions, duration_s)
    subjects = []
    for walker, motion in zip(scene.walkers, motions, strict=True):
        present = walker.enters_s, min(walker.leaves_s, duration_s)
        if present[0] < present[1]:
            walks = walks_truth(motion, _antenna(scene), present)
            subjects.append({"present": list(present), "walks": walks})
    return {"version": TRUTH_VERSION, "duration": duration_s, "subjects": subjects}


def part_velocities_of(scene: GaitScene, t: Real) -> list[dict[str, Real]]:
    """For each walker, their parts' speeds toward the radar, and the torso's range_m.

    The parts are torso, and knee, foot and hand with _left and _right. Breathing is left out.
    """
    t = np.atleast_1d(np.asarray(t, float))
    return [radial_velocities(motion, _antenna(scene), t) for motion in _motions(scene)]


def _motions(scene: GaitScene) -> list[Motion]:
    return [
        Walking(walker, np.random.default_rng([scene.seed, 1 + i, 3]))
        if walker.trc is None
        else Captured(walker, Path(walker.trc))
        for i, walker in enumerate(scene.walkers)
    ]


def _lasting(motions: list[Motion], duration_s: float) -> float:
    return min([duration_s, *(motion.lasts_s for motion in motions)])


def _antenna(scene: GaitScene) -> Real:
    return np.array([0, 0, scene.radar_height_m])


def _share_seen(walker: Walker, t: Real) -> Real:
    inside_s = walker.leaves_s - t
    if walker.enters_s:
        inside_s = np.minimum(inside_s, t - walker.enters_s)
    return eased(inside_s / _DOORWAY_S)


class _Room:
    """Adds up the echoes, each exp(-j 4 pi f R / c). The first walker's have a power of 1."""

    def __init__(self, scene: GaitScene, motions: list[Motion], rng: np.random.Generator) -> None:
        self._scene, self._motions = scene, motions
        self._rad_m = radians_per_metre(np.array(scene.freqs_hz))
        self._bodies = [
            Body(Person(), scene.frame_rate_hz, (scene.seed, 1 + i)) for i in range(len(motions))
        ]
        self._walls = 1 + sum(10 ** (db / 20) * self._echo(far_m) for far_m, db in scene.ghosts)
        self._leakage = 10 ** (scene.leakage_db / 20) * self._echo(LEAKAGE_RANGE_M)
        self._furniture = [
            (10 ** (db / 20) * self._echo(range_m), [Wander(rng, 0.003, 0.03) for _ in "IQ"])
            for range_m, db in scene.furniture
        ]
        self._unit = 1.0
        if motions:
            sizes = self._scatterers(motions[0], np.array([motions[0].middle_s]))[0]
            self._unit = float(np.linalg.norm(sizes))

    def frames(self, t: Real) -> Complex:
        scene = self._scene
        static = np.tile(self._leakage, (len(t), 1))
        for echo, (real, imag) in self._furniture:
            static += np.outer(1 + CLUTTER_DRIFT * (real(t) + 1j * imag(t)), echo)
        total = np.repeat(static[:, None], scene.n_antennas, axis=1)
        for walker, motion, body in zip(scene.walkers, self._motions, self._bodies, strict=True):
            sizes, ranges_m, sines = self._scatterers(motion, t)
            sizes *= _share_seen(walker, t)[:, None] / self._unit
            ranges_m[:, _BREATHING] -= np.column_stack(body.approach_m(t))
            for n in range(scene.n_antennas):
                # Only the way back is shorter to an antenna farther along the line.
                echoes = self._echo(ranges_m - n * scene.pitch_m * sines / 2)
                total[:, n] += np.einsum("ns,nsf->nf", sizes, echoes) * self._walls
        return total

    def _scatterers(self, motion: Motion, t: Real) -> tuple[Real, Real, Real]:
        """The size, range and sine of the angle of each segment's echo."""
        joints = motion.joints(t)
        offsets = centres_of(joints) - _antenna(self._scene)
        ranges_m = np.linalg.norm(offsets, axis=-1)
        sight = offsets / ranges_m[..., None]
        sizes = np.sqrt(cross_sections_m2(joints, sight, motion.height_m)) / ranges_m**2
        return sizes, ranges_m, sight[..., 1]

    def _echo(self, range_m: Real | float) -> Complex:
        return np.exp(-1j * np.multiply.outer(range_m, self._rad_m))


def _chunks(scene: GaitScene, motions: list[Motion], n_frames: float) -> Iterator[Complex]:
    rng = np.random.default_rng([scene.seed, 0])
    room = _Room(scene, motions, rng)
    shape = scene.n_antennas, len(scene.freqs_hz)
    n = max(1, min(round(scene.frame_rate_hz), _CHUNK_VALUES // math.prod(shape)))
    noise_rms = math.sqrt(0.5) * 10 ** (-scene.snr_db / 20)
    for index in count():
        if (left := n_frames - index * n) < 0.5:
            return
        frames = room.frames((index * n + np.arange(n)) / scene.frame_rate_hz)
        frames += noise_rms * rng.standard_normal((n, *shape, 2)).view(complex)[..., 0]
        yield frames[: round(min(n, left))].astype(np.complex64)

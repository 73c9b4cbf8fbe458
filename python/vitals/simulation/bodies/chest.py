"""The parts of a body that echo."""

import math
from typing import Protocol

import numpy as np
from scipy import signal

from ...core.arrays import Complex, Real
from .body import Body, Wander

N_PATCHES = 12

_DEPTH_M, _DEEPEST_M, _HALF_WIDTH_M = 0.04, 0.25, 0.12
_NOISE_RATE = 200
_BEAT_S = np.arange(0, 0.9, 1e-3)
_FIDGET_S = 0.4, 1.6

BELLY_SHARE = 0.3


class RealChest:
    """A chest as real ones appear to a radar: many patches, each with a movement of its own.

    Every patch mixes the same few movements (breaths, sway, tremor, beats and heart sounds) with
    its own weights. At short wavelengths their echoes turn at different rates, so the sum fades and
    loops. benchmarks/chests.py compares the result with real recordings.

    The body's seed draws the build: how the patches lie and move, and the shape of a beat.
    """

    def __init__(self, body: Body) -> None:
        self._body, person = body, body.person
        rng = np.random.default_rng([*body.seed, 3])
        # One patch faces the radar squarely, and may be up to 16 dB over all the rest.
        sizes = rng.standard_normal(2 * N_PATCHES).view(complex) / math.sqrt(2 * N_PATCHES)
        sizes[0] = 10 ** rng.triangular(-0.6, -0.5, 0.8)
        self._sizes = sizes / np.linalg.norm(sizes)
        self.largest = float(np.abs(self._sizes).sum())
        self._behind_m = np.minimum(rng.exponential(_DEPTH_M, N_PATCHES), _DEEPEST_M)
        self.aside_m = rng.uniform(-_HALF_WIDTH_M, _HALF_WIDTH_M, N_PATCHES)
        self._behind_m[0] = self.aside_m[0] = 0
        self._fades = Wander(rng, 0.005, 0.06), Wander(rng, 0.005, 0.06)
        self._fade_weights = rng.normal(0, 0.15, (2, N_PATCHES))

        self._lags_s = np.array([0, 0.5, 1]) * min(rng.uniform(2, 12) / person.breath_bpm, 0.7)
        self._rest = rng.uniform(0, 1)  # From breathing out as a sinusoid, to resting afterwards.
        self._haste = rng.triangular(0, 0, 1, 2)  # How abruptly breathing in starts, and out.
        self._strain = rng.uniform(0, 1.5)  # How much the tremor grows while the chest moves.
        self._sways = [Wander(rng, 0.01, rng.uniform(0.08, 0.4)) for _ in range(3)]
        self._noise = _Noise(np.random.default_rng([*body.seed, 4]), rng.uniform(0.5, 2))
        self._fidgets = _Fidgets(np.random.default_rng([*body.seed, 5]), person.fidgets_per_min)
        self._shapes = _beat_shapes(rng, person.heart_bpm)
        self._beat_spread = rng.uniform(0.05, 0.35)
        self._beat_swell = rng.uniform(-0.9, 0.6)  # With the lungs' volume.
        self._weights = np.vstack(
            [
                1e-3 * person.breath_mm * _breath_weights(rng),
                1e-3 * person.sway_mm * _shared_weights(rng, 3),
                1e-6 * person.tremor_um * _shared_weights(rng, 3),
                1e-3 * person.heart_mm * _beat_weights(rng),
                1e-3 * person.heart_mm * _ringing_weights(rng),
                1e-6 * person.sound_um * rng.normal(0, 1, (2, N_PATCHES)),
            ]
        )

    def scatterers(self, t: Real) -> tuple[Complex, Real]:
        breaths, beats = self._body.events_around(t, self._lags_s[-1], _BEAT_S[-1])
        volumes = self._volume(np.array(breaths), t[:, None] - self._lags_s)
        tremor, slow = self._noise.at(t)
        flow = np.abs(volumes[:, 0] - volumes[:, 2])
        tremor *= (np.exp(0.4 * slow[:, 0]) + self._strain * flow + self._fidgets.at(t))[:, None]
        strength = np.exp(self._beat_spread * slow[:, 1:5] + self._beat_swell * volumes[:, :1])
        pulses = self._pulses(np.array(beats), t)
        # Ringing and sounds keep their time, but not their phase.
        sounds = (pulses[:, 4:] * np.exp(1j * slow[:, 3:7])).real * strength
        sways = np.column_stack([sway(t) for sway in self._sways])
        movements = np.hstack([volumes, sways, tremor, pulses[:, :4].real * strength, sounds])
        fades = np.column_stack([fade(t) for fade in self._fades]) @ self._fade_weights
        approach_m = movements @ self._weights + self._body.shift_m(t)[:, None] - self._behind_m
        return self._sizes * np.exp(fades), approach_m

    def _volume(self, breaths: Real, t: Real) -> Real:
        start, peak, end, depth = breaths.T[:, np.searchsorted(breaths[1:, 0], t, "right")]
        shares = np.clip([(t - start) / (peak - start), (t - peak) / (end - peak)], 0, 1)
        inhaled, exhaled = (
            x ** (1 - 0.5 * haste) for x, haste in zip(shares, self._haste, strict=True)
        )
        passive, paced = (1 - exhaled) ** 4 * (1 + 4 * exhaled), np.cos(np.pi / 2 * exhaled) ** 2
        return depth * np.sin(np.pi / 2 * inhaled) ** 2 * (paced + self._rest * (passive - paced))

    def _pulses(self, beats: Real, t: Real) -> Complex:
        """Each shape, for the last beat and the two before it, which may not have died away."""
        beats = np.concatenate([np.full(3, -np.inf), beats])
        last = np.searchsorted(beats, t, "right") - 1
        pulses = np.zeros((len(t), self._shapes.shape[1]), complex)
        for back in range(3):
            places = np.minimum((t - beats[last - back]) / _BEAT_S[1], len(_BEAT_S) - 1.001)
            below = places.astype(int)
            before, after = self._shapes[below], self._shapes[below + 1]
            pulses += before + (after - before) * (places - below)[:, None]
        return pulses


def _breath_weights(rng: np.random.Generator) -> Real:
    """The belly leads or lags the ribs, and the flanks and shoulders move little or backwards."""
    depths = rng.uniform(1 - rng.uniform(0.4, 1.3), 1.2, N_PATCHES)
    depths[0] = 1
    return depths * rng.dirichlet([0.5] * 3, N_PATCHES).T


def _shared_weights(rng: np.random.Generator, n: int) -> Real:
    """The first movement carries the whole trunk, and the others turn and bend it."""
    weights = rng.normal(0, rng.uniform(0.3, 0.9), (n, N_PATCHES))
    weights[0] = 1 + 0.5 * weights[0]
    return weights


def _beat_weights(rng: np.random.Generator) -> Real:
    """The whole body recoils. The wall moves most over the heart, here inwards and there out."""
    weights = rng.normal(0, 0.5, (4, N_PATCHES)) * rng.lognormal(-0.25, 0.5, N_PATCHES)
    weights[0] = rng.choice([-1, 1]) * rng.uniform(0.1, 0.8) * rng.normal(1, 0.3, N_PATCHES)
    weights[1] += rng.normal(0, 0.6)
    return weights


def _ringing_weights(rng: np.random.Generator) -> Real:
    return rng.normal(0, rng.uniform(0.015, 0.08), (2, N_PATCHES))


def _beat_shapes(rng: np.random.Generator, heart_bpm: float) -> Complex:
    """Against _BEAT_S from the R peak: the recoil, three movements of the wall, two vibrations
    and two sounds."""
    t = _BEAT_S
    opens_s = rng.uniform(0.05, 0.1)
    closes_s = rng.uniform(0.32, 0.45) * min(1.1, (72 / heart_bpm) ** 0.5)

    def ring(at_s: float, hz: float, decay_s: float) -> Complex:
        age = np.maximum(t - at_s, 0) / decay_s
        return age**2 * np.exp(2 - 2 * age) * np.exp(2j * np.pi * (hz * t + rng.random()))

    def edge(at_s: float, width_s: float) -> Real:
        return 0.5 + 0.5 * np.tanh((t - at_s) / width_s)

    def wall() -> Complex:
        """It moves with ejection, returns as the heart fills, and rings when the valves act."""
        rise_s, fall_s = rng.uniform(0.02, 0.08), rng.uniform(0.04, 0.16)
        ends_s = rng.uniform(opens_s + 0.08, closes_s + 0.15)
        stroke = edge(opens_s + rng.uniform(0, 0.08), rise_s) * (1 - edge(ends_s, fall_s))
        swell = np.sin(
            np.pi * np.clip(t / (rng.uniform(0.7, 1) * min(60 / heart_bpm, t[-1])), 0, 1)
        )
        return (
            rng.uniform(0.2, 1) * stroke
            + rng.normal(0, 0.7) * swell**2
            + rng.uniform(0, 0.25) * ringing(4)
        )

    def ringing(lowest_hz: float) -> Complex:
        total = 0j * t
        for at_s, share in (
            (opens_s - 0.07, 1),
            (opens_s - 0.03, 0.7),
            (closes_s - 0.04, second * rng.uniform(0.5, 1.5)),
        ):
            hz = math.exp(rng.uniform(math.log(lowest_hz), math.log(20)))
            total += share * lowest_hz / hz * ring(at_s, hz, rng.uniform(0.03, 0.09))
        return total

    second = rng.triangular(0.1, 0.3, 1.4)  # The valves' closing, over their opening.
    recoil = wall() + rng.uniform(0, 0.4) * ring(
        opens_s - 0.05, rng.uniform(3, 7), rng.uniform(0.08, 0.2)
    )
    sounds = [
        ring(opens_s - 0.06, rng.uniform(16, 38), rng.uniform(0.025, 0.06))
        + second * ring(closes_s, rng.uniform(22, 60), rng.uniform(0.012, 0.04))
        for _ in range(2)
    ]
    taper = np.sin(np.pi / 2 * np.clip(np.minimum(t / 0.04, (t[-2] - t) / 0.25), 0, 1)) ** 2
    return (
        np.column_stack([recoil, wall(), wall(), wall(), ringing(8), ringing(8), *sounds])
        * taper[:, None]
    )


class _Noise:
    """Three tremors that fall off above a corner, and seven slow modulations, all of unit RMS."""

    def __init__(self, rng: np.random.Generator, corner_hz: float) -> None:
        self._rng = rng
        tremor = np.vstack(
            [
                signal.butter(1, (0.2, corner_hz), "bandpass", fs=_NOISE_RATE, output="sos"),
                signal.butter(2, rng.uniform(2, 8), fs=_NOISE_RATE, output="sos"),
            ]
        )
        self._filters = tremor, signal.butter(2, 0.5, fs=_NOISE_RATE, output="sos")
        impulse = signal.unit_impulse(5 * _NOISE_RATE)
        self._gains = [1 / np.linalg.norm(signal.sosfilt(f, impulse)) for f in self._filters]
        self._states = [np.zeros((2, 2, 3)), np.zeros((1, 2, 7))]
        self._first, self._values = -2 * _NOISE_RATE, np.empty((0, 10))

    def at(self, t: Real) -> list[Real]:
        places = t * _NOISE_RATE
        if (n := int(places[-1]) + 2 - self._first - len(self._values)) > 0:
            parts = np.hsplit(self._rng.standard_normal((n, 10)), [3])
            for i, sos in enumerate(self._filters):
                parts[i], self._states[i] = signal.sosfilt(
                    sos, self._gains[i] * parts[i], axis=0, zi=self._states[i]
                )
            self._values = np.vstack([self._values, np.hstack(parts)])
        below = np.floor(places).astype(int)
        self._values, self._first = self._values[below[0] - self._first :], below[0]
        before, after = self._values[below - self._first], self._values[below - self._first + 1]
        return np.hsplit(before + (after - before) * (places - below)[:, None], [3])


class _Fidgets:
    """Moments of many times the usual tremor: a swallow, a nod, a hand that moves."""

    def __init__(self, rng: np.random.Generator, per_minute: float) -> None:
        self._rng, self._apart_s = rng, 60 / per_minute if per_minute else math.inf
        self._bursts = [self._next(0.0)]

    def at(self, t: Real) -> Real:
        while self._bursts[-1][0] < t[-1]:
            self._bursts.append(self._next(self._bursts[-1][0]))
        self._bursts = [burst for burst in self._bursts if burst[0] + burst[1] >= t[0]]
        starts, lengths_s, sizes = np.transpose(self._bursts)
        return np.sin(np.pi * np.clip((t[:, None] - starts) / lengths_s, 0, 1)) ** 2 @ sizes

    def _next(self, after_s: float) -> tuple[float, float, float]:
        wait, length_s = self._rng.exponential(), self._rng.uniform(*_FIDGET_S)
        return after_s + wait * self._apart_s, length_s, self._rng.lognormal(2.0, 0.6)


class Chest(Protocol):
    largest: float  # The echo if all parts were in phase.
    aside_m: Real  # Where each part lies across the line of sight.

    def scatterers(self, t: Real) -> tuple[Complex, Real]:
        """Each part's echo from 1 m, and how much nearer it is than the person's range.

        Both are [times, parts]. Calls must move forward in time.
        """


class IdealChest:
    """Two points, the chest and the belly, which draw one clean arc."""

    largest = 1 + BELLY_SHARE

    def __init__(self, body: Body, belly_behind_m: float, belly_aside_m: float) -> None:
        self._body, self._behind_m = body, np.array([0, belly_behind_m])
        self.aside_m = np.array([0, belly_aside_m])

    def scatterers(self, t: Real) -> tuple[Complex, Real]:
        approach_m = np.column_stack(self._body.approach_m(t)) - self._behind_m
        return np.broadcast_to([1, BELLY_SHARE], approach_m.shape), approach_m


class TurningChest:
    """In each posture the parts echo with other strengths and phases, and move more or less."""

    def __init__(self, chest: Chest, body: Body) -> None:
        self._chest, self.largest, self.aside_m = chest, chest.largest, chest.aside_m
        rng, turns = np.random.default_rng([*body.seed, 6]), body.person.turns
        shape = len(turns) + 1, len(self.aside_m)
        draws = rng.random((shape[0], 2 + 2 * shape[1]))  # A later turn changes no earlier one.
        level, swing, sizes, angles = np.hsplit(draws, [1, 2, 2 + shape[1]])
        gains = (0.5 + 0.5 * level) * (0.4 + 0.6 * sizes) * np.exp(2j * np.pi * angles)
        self._postures = np.hstack([0.6 + 0.7 * swing, gains])
        self._postures[0] = 1
        self._knots = np.ravel(turns), np.arange(1, 2 * len(turns) + 1) // 2

    def scatterers(self, t: Real) -> tuple[Complex, Real]:
        sizes, approach_m = self._chest.scatterers(t)
        place = np.interp(t, *self._knots)[:, None]
        before, after = (
            self._postures[way(place[:, 0]).astype(int)] for way in (np.floor, np.ceil)
        )
        posture = before + (after - before) * (place % 1)
        return sizes * posture[:, 1:], approach_m * posture[:, :1].real


def chest_of(body: Body, belly_behind_m: float, belly_aside_m: float = 0.0) -> Chest:
    """The belly's place is that of an ideal chest."""
    is_ideal = body.person.chest == "ideal"
    chest: Chest = IdealChest(body, belly_behind_m, belly_aside_m) if is_ideal else RealChest(body)
    return TurningChest(chest, body) if body.person.turns else chest


def echo_of(sizes: Complex, approach_m: Real, rad_m: Real | float) -> Complex:
    """The parts' echoes added up. rad_m is one number, or one for each time."""
    return np.sum(sizes * np.exp(1j * np.reshape(rad_m, (-1, 1)) * approach_m), axis=1)

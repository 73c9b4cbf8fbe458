"""What goes wrong in a receiver, and what only moves like a person. The seed picks how badly."""

from collections.abc import Callable, Sequence

import numpy as np

from ..core.arrays import Complex, Real
from .bodies.body import Wander

Flaw = Callable[[Complex, Real], Complex]  # From samples, and their times.
Approach = Callable[[Real], Real]  # Metres toward the radar, at some times.

_NOISY = 100  # So many sinusoids are like the noise that draughts and muscles make.


def flawed(names: Sequence[str], seed: int, samp_rate: float) -> Flaw:
    flaws = [
        _FLAWS[name](np.random.default_rng([seed, 31, *name.encode()]), samp_rate) for name in names
    ]

    def apply(samples: Complex, t: Real) -> Complex:
        for flaw in flaws:
            samples = flaw(samples, t)
        return samples

    return apply


def mover(name: str, seed: int) -> tuple[float, Approach]:
    """Its echo over a person's from 1 m, and its movement."""
    rng = np.random.default_rng([seed, 32, *name.encode()])
    return rng.uniform(0.2, 1.0), _MOVERS[name](rng)


def _offset(rng: np.random.Generator, _: float) -> Flaw:
    hz = rng.choice([-1, 1]) * 10 ** rng.uniform(-1.7, 0.8)
    return lambda x, t: x * np.exp(2j * np.pi * hz * t)


def _gain_steps(rng: np.random.Generator, _: float) -> Flaw:
    every_s, gains_db = rng.uniform(6, 20), rng.integers(-3, 2, 4096)
    return lambda x, t: x * 10 ** (gains_db[(t // every_s).astype(int) % 4096] / 20)


def _buffer_steps(rng: np.random.Generator, _: float) -> Flaw:
    hz, step_rad = rng.uniform(0.7, 2.5), 10 ** rng.uniform(-2.5, 0.5)
    return lambda x, t: x * np.exp(1j * step_rad * np.floor(hz * t))


def _bursts(rng: np.random.Generator, _: float) -> Flaw:
    hz, size = rng.uniform(0.8, 2.2), 10 ** rng.uniform(-3.5, -2.5)
    return lambda x, t: x + size * (hz * t % 1 < 0.08) * rng.standard_normal(len(t))


def _spikes(rng: np.random.Generator, samp_rate: float) -> Flaw:
    per_s, size = rng.uniform(0.1, 1), rng.uniform(0.02, 0.3)

    def apply(x: Complex, t: Real) -> Complex:
        chances, turns = rng.random((2, len(t)))
        return x + size * (chances < per_s / samp_rate) * np.exp(2j * np.pi * turns)

    return apply


def _held_samples(rng: np.random.Generator, _: float) -> Flaw:
    every_s, hold_s = rng.uniform(0.5, 5), rng.uniform(0.02, 0.1)

    def apply(x: Complex, t: Real) -> Complex:
        return x[np.maximum.accumulate(np.arange(len(t)) * (t % every_s > hold_s))]

    return apply


def _clipping(rng: np.random.Generator, _: float) -> Flaw:
    """The rail is set from the first samples, so that it cuts into the movement."""
    share = rng.uniform(60, 99)
    rail: list[float] = []

    def apply(x: Complex, _: Real) -> Complex:
        rail[:] = rail or [np.percentile(x.real, share)]
        return np.minimum(x.real, rail[0]) + 1j * x.imag

    return apply


def _shake(rng: np.random.Generator, _: float) -> Flaw:
    """Of a hand, or of a wobbly stand. It turns a tenth of what is received."""
    size_rad, tremor_hz = 10 ** rng.uniform(-2, -0.5), rng.uniform(2, 9)
    drift, tremor = Wander(rng, 0.1, 2, _NOISY), Wander(rng, tremor_hz, 1.3 * tremor_hz, _NOISY)
    return lambda x, t: x * np.exp(0.1j * size_rad * (drift(t) + 0.2 * tremor(t)))


def _one_mixer(rng: np.random.Generator, _: float) -> Flaw:
    """Q is dead, or a copy of I. Either way, its amplifier has a little noise of its own."""
    wiring = 1 + 1j * rng.choice([0, 0.9])
    return lambda x, t: x.real * wiring + 3e-5j * rng.standard_normal(len(t))


def _curtain(rng: np.random.Generator) -> Approach:
    low_hz, size_m = rng.uniform(0.08, 0.3), 10 ** rng.uniform(-3.3, -2.3)
    wander = Wander(rng, low_hz, 4 * low_hz, _NOISY)
    return lambda t: size_m * wander(t)


def _swinging_fan(rng: np.random.Generator) -> Approach:
    swing_hz, blade_hz, size_m = rng.uniform(0.1, 0.4), rng.uniform(12, 25), rng.uniform(2e-3, 1e-2)
    speed = Wander(rng, 0.005, 0.02)
    return lambda t: (
        size_m
        * (
            np.sin(2 * np.pi * swing_hz * (t + 0.04 * speed(t)))
            + 0.01 * np.sin(2 * np.pi * blade_hz * t)
        )
    )


def _clock(rng: np.random.Generator) -> Approach:
    hz, size_m = rng.choice([1.0, 2.0, rng.uniform(0.8, 2)]), 10 ** rng.uniform(-4.5, -3.5)
    return lambda t: size_m * np.exp(-(((t % (1 / hz) - 0.1) / 0.03) ** 2))


_FLAWS = {
    "offset": _offset,
    "gain_steps": _gain_steps,
    "buffer_steps": _buffer_steps,
    "bursts": _bursts,
    "spikes": _spikes,
    "held_samples": _held_samples,
    "clipping": _clipping,
    "one_mixer": _one_mixer,
    "shake": _shake,
}
_MOVERS = {"curtain": _curtain, "swinging_fan": _swinging_fan, "clock": _clock}

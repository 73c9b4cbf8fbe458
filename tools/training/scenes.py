"""Random scenes from the simulator, with everything drawn from wide ranges."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from gnuradio.vitals._native import kernel
from gnuradio.vitals.core.arrays import Complex, Real
from gnuradio.vitals.core.units import radians_per_metre
from gnuradio.vitals.simulation.bodies.body import Body
from gnuradio.vitals.simulation.bodies.chest import chest_of, echo_of
from gnuradio.vitals.simulation.cw import Coupling
from gnuradio.vitals.simulation.scenes import Person

from .nuisances import log_uniform, moving_thing, over_a_link, receiver_noise

COMPARABLE_DB = 7.0  # With a second person this strong, no rate is anybody's.

# Three families of scenes: for the heart, for breathing, and for breathing as a slow radio link
# sees it from the side, through deep fades. For each, how likely each carrier is, and each
# sample rate.
_CARRIERS_HZ = 2.4e9, 5.8e9, 10.5e9, 26e9, 61e9, 77e9
_RATES = 10, 15, 20, 28, 38, 50, 100, 250
_SHARES = {
    "heart": ((4, 7, 5, 14, 55, 15), (3, 3, 10, 12, 26, 10, 10, 26)),
    "breath": ((6, 12, 8, 34, 30, 10), (30, 8, 16, 10, 16, 8, 8, 4)),
    "link": ((5, 10, 10, 55, 15, 5), (60, 10, 15, 15, 0, 0, 0, 0)),
}
# And one person, two, a thing that moves, and nothing.
_KINDS = {
    "heart": (0.78, 0.08, 0.09, 0.05),
    "breath": (0.68, 0.1, 0.12, 0.1),
    "link": (0.7, 0.04, 0.04, 0.22),
}


class Example(NamedTuple):
    samples: Complex
    samp_rate: float
    carrier_hz: float
    body: Body | None  # Of the strongest person.
    rival_db: float  # How much weaker a second person is; infinite if there is none.


def example(rng: np.random.Generator, duration_s: float, purpose: str) -> Example:
    carriers, rates = (np.array(shares) / sum(shares) for shares in _SHARES[purpose])
    carrier_hz = rng.choice(_CARRIERS_HZ, p=carriers) * rng.uniform(0.92, 1.08)
    samp_rate = float(round(rng.choice(_RATES, p=rates) * rng.uniform(0.97, 1.12)))
    # A radar that works in frames has no filter against aliasing, and a CW receiver has.
    is_filtered = samp_rate < 150 and rng.random() < (0.7 if samp_rate > 70 else 0.1)
    fine_rate = samp_rate * (3 if is_filtered else 1)
    t = np.arange(round(duration_s * fine_rate)) / fine_rate
    rad_m = radians_per_metre(carrier_hz)

    body, rival_db, echo = None, np.inf, np.zeros(len(t), complex)
    kind = rng.choice(["one", "two", "thing", "nobody"], p=_KINDS[purpose])
    if kind in ("one", "two"):
        person = _person(rng, duration_s, purpose)
        if purpose == "link":
            person = _at_rest(rng, person)
        if purpose == "heart" and rng.random() < 0.2:
            person = _restless(rng, person)
        body, echo = _echo(rng, person, t, fine_rate, rad_m)
    if kind == "two":
        other = replace(_person(rng, duration_s, purpose), chest=person.chest, holds=(), moves=())
        second = _echo(rng, other, t, fine_rate, rad_m)[1]
        rival_db = rng.uniform(0, 20) * rng.choice([0.3, 1])
        echo = echo + second * _speed(echo) / _speed(second) * 10 ** (-rival_db / 20)
    if kind == "thing":
        echo = moving_thing(rng, t, rad_m)
    elif body and rng.random() < 0.1:
        thing = moving_thing(rng, t, rad_m)
        echo = echo + thing * _speed(echo) / _speed(thing) * 10 ** rng.uniform(-2, -0.4)
    if purpose == "link":
        echo = over_a_link(rng, echo, fine_rate)
    if is_filtered:
        echo = kernel.ddc(fine_rate, 0.0, samp_rate).process(echo.astype(np.complex64))
    return Example(_received(rng, echo, samp_rate, purpose), samp_rate, carrier_hz, body, rival_db)


def _person(rng: np.random.Generator, duration_s: float, purpose: str) -> Person:
    start_s = rng.uniform(-15, duration_s)
    hold = max(start_s, 0), max(start_s + rng.uniform(8, 40), 1)
    has_heart = rng.random() > 0.05
    vigour = log_uniform(rng, 0.4, 2.2)
    heart_bpm = log_uniform(rng, *((55, 130) if rng.random() < 0.75 else (38, 195)))
    breath_bpm = log_uniform(rng, *((9, 32) if rng.random() < 0.75 else (5, 62)))
    if purpose == "heart" and rng.random() < 0.3:  # Effort raises both.
        breath_bpm = heart_bpm / rng.uniform(3, 6)
    move_s = rng.uniform(0, duration_s)
    return Person(
        chest="real" if rng.random() < 0.88 else "ideal",
        heart_bpm=heart_bpm,
        breath_bpm=breath_bpm,
        breath_mm=log_uniform(rng, 0.5, 9),
        heart_mm=has_heart * vigour * log_uniform(rng, 0.1, 0.35),
        sound_um=has_heart * vigour * log_uniform(rng, 1.5, 14),
        irregularity=rng.choice([0.005, 0.012, 0.03, 0.06, 0.2], p=[0.3, 0.37, 0.22, 0.06, 0.05]),
        heart_variation=log_uniform(rng, 0.2, 3),
        breath_variation=log_uniform(rng, 0.2, 3.5),
        sway_mm=log_uniform(rng, 0.1, 3),
        tremor_um=log_uniform(rng, 15, 250),
        fidgets_per_min=rng.choice([0, 2, 6, 15], p=[0.35, 0.3, 0.25, 0.1]),
        holds=(hold,) if rng.random() < (0.15 if purpose == "breath" else 0.06) else (),
        moves=((move_s, move_s + rng.uniform(0.3, 4)),) if rng.random() < 0.08 else (),
    )


def _restless(rng: np.random.Generator, person: Person) -> Person:
    """Such as someone who talks, or is out of breath. Their jerks can come at a heart's pace."""
    return replace(
        person,
        breath_bpm=log_uniform(rng, 14, 45),
        breath_mm=log_uniform(rng, 1.5, 7),
        breath_variation=rng.uniform(1.5, 5),
        tremor_um=log_uniform(rng, 30, 300),
        fidgets_per_min=rng.choice([0, 10, 40]),
    )


def _at_rest(rng: np.random.Generator, person: Person) -> Person:
    return replace(
        person,
        breath_mm=log_uniform(rng, 0.7, 5),
        breath_variation=log_uniform(rng, 0.15, 2),
        sway_mm=log_uniform(rng, 0.2, 2),
        tremor_um=log_uniform(rng, 50, 400),
    )


def _echo(
    rng: np.random.Generator, person: Person, t: Real, rate: float, rad_m: float
) -> tuple[Body, Complex]:
    body = Body(person, rate, (int(rng.integers(2**62)),))
    echo = echo_of(*chest_of(body, rng.uniform(0, 0.03)).scatterers(t), rad_m)
    return body, echo * np.exp(2j * np.pi * rng.random())


def _speed(echo: Complex) -> float:
    return float(np.std(echo)) + 1e-12


def _received(rng: np.random.Generator, echo: Complex, rate: float, purpose: str) -> Complex:
    echo = echo / _speed(echo)
    echo = echo + receiver_noise(rng, echo, rate, *((42, 74) if purpose == "heart" else (22, 60)))
    if rng.random() < (0.35 if rate > 70 else 0.04):
        for _ in range(rng.integers(1, 3)):
            echo = Coupling(log_uniform(rng, 0.05, min(6, 0.05 * rate)), rate)(echo)
        noise = rng.standard_normal(2 * len(echo)).view(complex)
        echo = echo + _speed(echo) * np.sqrt(rate / 2) * 10 ** -rng.uniform(1.6, 3.2) * noise
    if rng.random() < 0.4:
        echo = echo + rng.uniform(0, 0.2) * np.exp(2j * np.pi * rng.random()) * echo.conj()
    if rng.random() < 0.03:
        limit = np.percentile(np.abs(echo.real), rng.uniform(85, 99))
        echo = np.clip(echo.view(float), -limit, limit).view(complex)
    return (echo.conj() if rng.random() < 0.5 else echo).astype(np.complex64)

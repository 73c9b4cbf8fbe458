"""Directions at a line of antennas: MUSIC (Yavari 2015, 6.4.3), and beams with nulls."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Complex, Mask
from ...core.choices import check_antennas, check_spacing
from ...core.errors import InputError, check_range
from ...core.units import SPEED_OF_LIGHT_M_S
from ...dsp.products import mix
from ...dsp.windows import vertex

STEPS_RAD = np.linspace(-np.pi, np.pi, 512, endpoint=False)  # Of phase, from antenna to antenna.
MOST_MISFIT = 0.3  # The share of an echo that may be no plane wave.

_SLACK = 1.02  # The sine of an angle near the end of the line may be measured this large.


class LineArray:
    """Antenna n adds the phase 2 pi n d sin(angle) / wavelength. 0 is an unknown carrier or d."""

    def __init__(
        self,
        n_antennas: int,
        carrier_hz: float = 0.0,
        spacing_m: float = 0.0,
        correction: ArrayLike | None = None,
    ) -> None:
        check_antennas(n_antennas)
        check_spacing(spacing_m)
        if carrier_hz:
            check_range("the carrier in Hz", carrier_hz, 1e6, 1e12)
        self.n_antennas, self.carrier_hz, self.spacing_m = n_antennas, carrier_hz, spacing_m
        self.is_calibrated = correction is not None
        self.correction = np.asarray(np.ones(n_antennas) if correction is None else correction, "D")
        is_usable = np.isfinite(self.correction).all() and self.correction.all()
        if self.correction.shape != (n_antennas,) or not is_usable:
            raise InputError(
                f"the correction must be {n_antennas} numbers, none of them 0; calibrate again"
            )
        self.end_step_rad = 2 * np.pi * spacing_m * carrier_hz / SPEED_OF_LIGHT_M_S

    def need_geometry(self) -> None:
        if not self.end_step_rad:
            raise InputError("a direction needs the carrier and the antennas' spacing; give both")

    def steering(self, angles_deg: ArrayLike) -> Complex:
        """[antennas, angles]."""
        return ramps(self.n_antennas, self.end_step_rad * np.sin(np.radians(angles_deg)))

    def angle_deg(self, step_rad: float, is_alive: Mask | None = None) -> float | None:
        """None if no angle gives this step or, with the live antennas far apart, if several do."""
        has_gaps = is_alive is not None and math.gcd(*np.diff(np.flatnonzero(is_alive))) != 1
        if has_gaps or not self.end_step_rad:
            return None
        step_rad = (step_rad + np.pi) % (2 * np.pi) - np.pi
        sine, other = step_rad / self.end_step_rad, (2 * np.pi - abs(step_rad)) / self.end_step_rad
        if abs(sine) > _SLACK or other < _SLACK:
            return None
        return float(np.degrees(np.arcsin(np.clip(sine, -1, 1))))

    def beam(self, angle_deg: float, nulls_deg: Sequence[float]) -> Complex:
        """The weights with the least noise that pass one angle unchanged, and no null."""
        self.need_geometry()
        for angle in angle_deg, *nulls_deg:
            check_range("an angle in degrees", angle, -90, 90)
        steering = self.steering([angle_deg, *nulls_deg])
        weights = np.linalg.pinv(steering)[0]
        if np.abs(np.einsum("a,ak->k", weights, steering)[1:]).max(initial=0) > 1e-6:
            raise InputError(
                f"{self.n_antennas} antennas give at most {self.n_antennas - 1} nulls, and none "
                "where the beam points; leave one out"
            )
        return weights * self.correction


def ramps(n_antennas: int, steps_rad: ArrayLike) -> Complex:
    return np.exp(1j * np.arange(n_antennas)[:, None] * np.ravel(steps_rad))


@lru_cache(4)
def _all_waves(n_antennas: int) -> Complex:
    return ramps(n_antennas, STEPS_RAD)


def music(subspace: Complex, whitener: Complex | None = None) -> list[tuple[float, float]]:
    """The phase step of each wave that spans orthonormal [antennas, count], best first.

    With it comes its misfit: the share of its power that lies in the noise's subspace. If the
    antennas were multiplied by a whitener, give that.
    """
    n_antennas, count = subspace.shape
    waves = _all_waves(n_antennas)
    waves = waves if whitener is None else whitener @ waves
    parts = np.einsum("ak,as->ks", subspace.conj(), waves)
    fits = (parts * parts.conj()).real.sum(0) / ((waves * waves.conj()).real.sum(0) + 1e-300)
    fits = np.concatenate([fits[-1:], fits, fits[:1]])
    peaks = np.flatnonzero((fits[1:-1] > fits[:-2]) & (fits[1:-1] >= fits[2:])) + 1
    peaks = peaks[np.argsort(-fits[peaks])[:count]]
    steps_rad = STEPS_RAD[0] + (vertex(fits, peaks) - 1) * (STEPS_RAD[1] - STEPS_RAD[0])
    return list(zip(steps_rad.tolist(), (1 - fits[peaks]).tolist(), strict=True))


def plane_wave(signature: Complex, whitener: Complex | None = None) -> tuple[float, float]:
    """MUSIC for one mover's signature. One that has no direction at all has the misfit 1."""
    seen = signature if whitener is None else mix(whitener, signature)
    return next(iter(music(unit(seen)[:, None], whitener)), (0.0, 1.0))


def chance_of_line(signature: Complex, is_alive: Mask) -> float:
    """How often cables of any lengths would leave the phases this near to a plane wave's."""
    places = np.flatnonzero(is_alive)
    if (n_free := len(places) - 2) < 1:
        return 1.0
    level = signature[places] * np.exp(-1j * plane_wave(signature * is_alive)[0] * places)
    phases, places = np.angle(level * level.sum().conj()), places - places.mean()
    misses = phases - phases.mean() - places * (np.dot(places, phases) / np.dot(places, places))
    ball = (math.pi * np.dot(misses, misses)) ** (n_free / 2) / math.gamma(n_free / 2 + 1)
    return float(ball * math.sqrt(len(places) * np.dot(places, places)) / (2 * math.pi) ** n_free)


def unit(signature: Complex) -> Complex:
    return signature / (np.linalg.norm(signature) + 1e-300)

"""The part of each colour that repeats with the heartbeat, and the noise beside it.

With time counted in beats, the pulse is a few spectral lines however the rate varies. Noise does
not keep step, so it spreads over the neighbouring bins, where it can be measured.
"""

import re
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Complex, Real
from ..core.errors import InputError
from .roi_samples import BACKGROUND, EVEN_RATE_HZ, OTHER, SKIN

WINDOW_S = 30
HARMONICS = np.arange(1, 4)
# Of each line's power. They lie between the best for white noise and the best for drifting light,
# and are fixed so that a result does not depend on the noise where two pulses differ in shape.
WEIGHTS = HARMONICS.astype(float)

_FEWEST_BEATS = 10
_POINTS_PER_BEAT = 128
_TAPERED_SHARE = 0.1  # At each end.
_NEAR_BINS = 6
_LEAST_POWER = 30.0  # Of a pulse, over the noise.
_LEAST_LIKENESS = 0.8
_MOST_MISSING = 0.1
_JUMP_SAMPLES = 15
_MOST_IN_BACKGROUND = 0.05  # Of the pulse's size.


class UnsureError(Exception):
    """There is no number to give. The message says why."""


@dataclass(frozen=True)
class Lines:
    pulse: Complex  # [harmonic]
    noise: Complex  # [harmonic, bin], the nearest bins first.

    @property
    def power(self) -> float:
        """Of the pulse, less the noise's share."""
        return float(WEIGHTS @ np.abs(self.pulse) ** 2) - self._noise_power

    @property
    def is_clear(self) -> bool:
        return self.power > _LEAST_POWER * self._noise_power

    @property
    def _noise_power(self) -> float:
        return float(WEIGHTS @ np.mean(np.abs(self.noise) ** 2, axis=1))

    def resembles(self, other: "Lines") -> bool:
        shared = WEIGHTS @ (self.pulse * other.pulse.conj()).real
        return bool(shared > _LEAST_LIKENESS * np.sqrt(self.power * other.power))


def standard_error(noise: Complex) -> float:
    """Of the real part of a sum over the lines, from the same terms in the bins beside them."""
    powers = np.sum(np.abs(noise) ** 2, axis=0) / 2
    # A tone close to the heart rate shows in the near bins alone.
    return float(np.sqrt(max(powers.mean(), powers[:_NEAR_BINS].mean())))


class BeatLines:
    """Of some columns of levels, which end at last_s, with the ROI samples that they came from."""

    def __init__(
        self, levels: Real, rois: Real, last_s: float, beats_s: Real, margin_s: float = 0.0
    ) -> None:
        times_s = last_s - np.arange(len(levels))[::-1] / EVEN_RATE_HZ
        beats_s = beats_s[(beats_s >= times_s[0] + margin_s) & (beats_s <= last_s - margin_s)]
        n = len(beats_s) - 1
        if n < _FEWEST_BEATS:
            raise UnsureError("too few beats")
        self.period_s = float(beats_s[-1] - beats_s[0]) / n
        phases = np.arange(n * _POINTS_PER_BEAT) / _POINTS_PER_BEAT
        self._grid_s = np.interp(phases, np.arange(n + 1), beats_s)
        from_end = np.minimum(phases, n - phases) / (_TAPERED_SHARE * n)
        self._taper = np.sin(np.pi / 2 * np.minimum(from_end, 1)) ** 2
        beside = np.outer(np.arange(1, n // 3 + 1), [1, -1]).ravel()
        self._bins = n * HARMONICS[:, None] + np.append(0, beside)

        self._times_s = times_s[1:]
        lights = [light for light in rois[:, BACKGROUND].T if _shows_light(light)]
        steps = _steps_of(np.column_stack([levels, *lights]), levels.shape[1])
        self._steps, self._light_steps = np.split(steps, [levels.shape[1]], axis=1)

    def of(self, column: int, delay_s: float = 0.0) -> Lines:
        """With the beats that much later, and without what the background shows of the light."""
        spectrum = self._spectrum(self._steps[:, column], delay_s)
        lights = [self._spectrum(steps, delay_s) for steps in self._light_steps.T]
        if lights:
            beside = np.array([each[:, 1:].ravel() for each in (spectrum, *lights)]).T
            beside = np.concatenate([beside.real, beside.imag])
            gains = np.linalg.lstsq(beside[:, 1:], beside[:, 0], rcond=1e-6)[0]
            spectrum = spectrum - sum(g * light for g, light in zip(gains, lights, strict=True))
        lines = Lines(spectrum[:, 0], spectrum[:, 1:])
        for light in (Lines(each[:, 0], each[:, 1:]) for each in lights):
            if light.is_clear and light.power > _MOST_IN_BACKGROUND**2 * lines.power:
                raise UnsureError("the background changes in step with the pulse")
        if not lines.is_clear:
            raise UnsureError("the pulse is too weak")
        return lines

    def _spectrum(self, steps: Real, delay_s: float) -> Complex:
        by_beat = np.interp(self._grid_s + delay_s, self._times_s, steps)
        spectrum = np.fft.rfft(self._taper * (by_beat - by_beat.mean()))
        return spectrum[self._bins] / HARMONICS[:, None]  # Steps had raised the higher lines.


def _shows_light(levels: Real) -> bool:
    return bool(np.mean(levels > 0) > 1 - _MOST_MISSING / 2)


def _steps_of(levels: Real, n_skin: int) -> Real:
    """Relative changes from row to row. Gaps, and jumps of the light, are bridged."""
    steps = np.diff(np.log(np.where(levels > 0, levels, np.nan)), axis=0)
    sizes = np.abs(np.nan_to_num(steps[:, :n_skin]))
    is_jump = (sizes > 3 * np.quantile(sizes, 0.98, axis=0)).any(axis=1)
    is_lost = np.convolve(is_jump, np.ones(_JUMP_SAMPLES), "same") > 0
    is_lost |= ~np.isfinite(steps).all(axis=1)
    if is_lost.mean() > _MOST_MISSING:
        raise UnsureError("too many gaps or jumps")
    return np.where(is_lost[:, None], steps[~is_lost].mean(axis=0), steps)


_NAMES = {"r": "red", "g": "green", "b": "blue"}
_DARKEST = 0.04  # Of the region's brightest colour. Below it, the black level spoils AC / DC.
# Full scales, and the share of each from which some of a region's pixels are taken to clip. The
# scale of a trace is a guess, so the rarer ones count only when they are reached.
_CEILINGS = {1: 0.94, 255: 0.94, 1023: 0.999, 4095: 0.999, 16383: 0.999, 65535: 0.999}


def pair_of(colours: str) -> tuple[str, str]:
    """From text such as "rb", "r,b" or "g,g2"."""
    match = re.fullmatch(r"\s*([rgb]2?)[\s,/]*([rgb]2?)\s*", colours.lower())
    if not match or match[1] == match[2]:
        raise InputError(
            f"the colours are '{colours}'; name two of r, g and b, as in rb, with a 2 for one of "
            "the second region, as in g,g2"
        )
    return match[1], match[2]


def levels_of(rois: Real, colour: str) -> Real:
    """Raises UnsureError if the colour is missing, dead or clipped."""
    is_other = colour.endswith("2")
    region = rois[:, OTHER if is_other else SKIN]
    levels = region[:, "rgb".index(colour[0])]
    name = ("the second region's " if is_other else "") + _NAMES[colour[0]]
    is_known = np.isfinite(levels)
    if is_known.mean() < 0.5:
        raise UnsureError(f"{name} is missing")
    low, high = np.quantile(levels[is_known], [0.02, 0.98])
    brightest = np.quantile(np.nanmax(region[is_known], axis=1), 0.98)
    for ceiling, share in _CEILINGS.items():
        if high > share * ceiling and brightest <= 1.0001 * ceiling:
            raise UnsureError(f"{name} is clipped")
    if low <= _DARKEST * brightest or low == high:
        raise UnsureError(f"{name} is dead")
    return levels

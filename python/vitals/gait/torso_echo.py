"""The spectrogram at a walker's range, and the torso's line in it. Speeds count along the walk."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..core.arrays import Complex, Indices, Mask, Real
from .doppler import TINY, beams_of, power_of
from .radar import Radar
from .ridge import best_path
from .sightings import Lookout, lifts_of
from .slips import SHORTEST_WAVE_M, slipped_m_s
from .surge import without_flashes

HOP_S = 0.025
_GRID_M_S = 0.04
_SEARCH_M_S, _RIPPLE_M_S, _LINE_M_S = 1.0, 0.4, 0.07
_PROMINENCE, _CLEAR, _MOST_OVER_LEGS, _DIP = 1.6, 10.0, 1000.0, 6.0  # Ratios of power.
_LEAN_M_S = 0.02  # The standing leg pulls the ridge below the torso.
_BLEND_M_S, _BLEND_DIP = 0.66, 2.5  # One torso's line is narrower, this far under its top.
_RIVAL = 3.5  # One torso stands farther than this over its limbs.
_LEAST_SWING, _LEAST_TREND = 0.25, 0.12  # In log power.


def blur(x: Real, sigma_s: float) -> Real:
    return gaussian_filter1d(x, sigma_s / HOP_S, axis=0, mode="reflect")


class TorsoEcho:
    """Its tables are [middles, bins]."""

    def __init__(
        self,
        moving: Complex,
        path_m: Real | None,
        middles: Indices,
        sign: float,
        lookout: Lookout,
        radar: Radar,
    ) -> None:
        self._middles, self._sign, self._radar = middles, sign, radar
        self._doppler = doppler = lookout.doppler
        background, grid = lookout.background, lookout.grid
        beam = beams_of(moving, radar, path_m, np.zeros(1))[:, :, 0]
        self._beam = beam * np.sqrt(background.weights)
        spectra = doppler.spectra(doppler.windows(self._beam, middles))
        self.powers = self._with_images = power_of(spectra).sum(axis=1)
        places = np.zeros(len(middles)) if path_m is None else path_m[middles] / grid.step_m
        self.floor = background.floor[np.round(places).astype(int) % grid.n]
        self.lifts = np.ones(len(middles))
        if not radar.has_range:
            smooth = gaussian_filter1d(self.powers, 0.15 / doppler.bin_m_s, mode="wrap")
            self.lifts = lifts_of(smooth / self.floor)
            self.floor = self.floor * self.lifts[:, None]
            self.powers = power_of(doppler.without_images(spectra, round(1.5 / HOP_S))).sum(axis=1)
        self._noise = np.quantile(self.floor, 0.3, axis=1, keepdims=True)
        self._excess = np.maximum(self.powers - 2 * self.floor, 0) / self._noise + 1

    def at(self, table: Real, speeds: Real) -> Real:
        return self._doppler.at(table, self._sign * speeds)

    def ridge(self, rough: Real) -> Real:
        """The speed about which the echo gathers, over a step or so."""
        # Without range, a sighting may be of the legs.
        reach = min(_SEARCH_M_S * (1 if self._radar.has_range else 2), self._radar.span_m_s / 2)
        reach = max(reach, _GRID_M_S)
        speeds = np.arange(max(rough.min() - reach, 0), rough.max() + reach, _GRID_M_S)
        table = np.tile(speeds, (len(rough), 1))
        excess = gaussian_filter1d(self.at(self._excess, table), 0.12 / _GRID_M_S, mode="nearest")
        # Each moment counts alike, so that a limb's flash does not.
        shares = excess / (excess.max(axis=1, keepdims=True) + 6)
        levels = np.log(blur(shares, 0.2) + 0.02) - 10 * (np.abs(table - rough[:, None]) > reach)
        path = best_path(levels[::4], 25 * _GRID_M_S**2)
        return blur(np.interp(np.arange(len(rough)), 4 * np.arange(len(path)), speeds[path]), 0.15)

    def peak(self, slow: Real) -> Real:
        """The torso's speed within each step. A weak echo stays near the ridge."""
        if self._radar.wavelength_m < SHORTEST_WAVE_M:  # Else the slips are mended later.
            slow = slow + _LEAN_M_S
        reach = min(_RIPPLE_M_S, self._radar.span_m_s / 2)
        offsets = np.linspace(-reach, reach, 33)
        excess = self.at(self._excess, slow[:, None] + offsets)
        levels = np.log(excess) - 0.5 * (offsets / 0.25) ** 2
        found = offsets[best_path(levels, 40 * (offsets[1] - offsets[0]) ** 2)]
        width = max(0.1, 0.8 * self._doppler.cell_m_s)
        for _ in range(3):
            weights = excess**2 * np.exp(-0.5 * ((offsets - found[:, None]) / width) ** 2)
            found = np.sum(weights * offsets, axis=1) / (weights.sum(axis=1) + TINY)
        return self._sharpened(self._sharpened(slow + blur(found, 0.02)))

    def refined(self, speed: Real, keep: Mask) -> Real:
        """The speed at the kept times, without the limbs' flashes and the torso's fades."""
        kept = np.flatnonzero(keep)
        speed = np.interp(np.arange(len(keep)), kept, without_flashes(speed[keep], HOP_S))
        speed = without_flashes(self._sharpened(speed)[keep], HOP_S)
        t = np.arange(len(self._beam)) / self._radar.frame_rate_hz
        echo = self._beam if self._sign > 0 else self._beam.conj()
        return speed + slipped_m_s(echo, t, speed, kept * HOP_S, self._radar.wavelength_m)

    def is_blend(self, slow: Real, keep: Mask) -> bool:
        """Whether the line is that of two torsos, of about one strength and different speeds."""
        offsets = np.arange(-1, 1, _GRID_M_S)
        if self._radar.span_m_s < 2 * np.ptp(offsets):
            return False
        speeds = np.maximum(slow[:, None] + offsets, 0)  # Not someone who goes the other way.
        levels = blur(np.log(self.at(self._excess, speeds))[keep], 0.3)
        widths = [np.ptp(offsets[row > row.max() - np.log(_BLEND_DIP)]) for row in levels]
        own, rival = (
            levels[:, at].max(axis=1) for at in (abs(offsets) < 0.15, abs(offsets) > 0.38)
        )
        return bool(
            np.median(own) > np.log(_CLEAR * _RIVAL)
            and np.median(widths) > max(_BLEND_M_S, 2.5 * self._doppler.cell_m_s)
            and np.median(own - rival) < np.log(_RIVAL)
        )

    def is_turning(self, slow: Real) -> Mask:
        """Someone who turns on the spot echoes slowly, and both ways at once."""
        own, mirrored = (blur(self.at(self._with_images, side * slow), 0.1) for side in (1, -1))
        return (slow < 0.6 * np.median(slow)) & (mirrored > 0.3 * own)

    def is_body(self, speed: Real, keep: Mask) -> bool:
        """Noise has no ridge, a waving arm comes and goes, and a machine has no swinging legs."""
        slow = blur(speed, 0.3)

        def level(lowest: float, highest: float) -> Real:
            speeds = slow[:, None] + np.linspace(lowest, highest, 15)
            return np.log(self.at(self._excess, speeds).mean(axis=1))[keep]

        away = max(0.5, 2 * self._doppler.cell_m_s)
        own, beside = level(-0.15, 0.15), level(away - 0.15, away + 0.15)
        legs = blur(level(0.4, 1.8), 0.04)
        is_swinging = np.std(legs - blur(legs, 0.4)) > _LEAST_SWING
        return bool(
            np.mean(own - beside) > np.log(_PROMINENCE)
            and np.quantile(own - blur(own, 0.4), 0.15) > -np.log(_DIP)
            and np.median(own) - np.quantile(legs, 0.8) < np.log(_MOST_OVER_LEGS)
            and (is_swinging or np.median(legs) < np.log(_CLEAR))
            and not self._is_fan(keep)
        )

    def _is_fan(self, keep: Mask) -> bool:
        """It echoes both ways at once, and comes no nearer."""
        velocities = self._sign * np.fft.fftfreq(self._doppler.size, 1 / self._radar.span_m_s)
        slowest = min(0.4, self._radar.span_m_s / 4)
        ratios = (self._with_images / self._noise)[keep]
        ours, theirs = (
            blur(np.log(ratios[:, side * velocities > slowest].mean(axis=1) + TINY), 0.3)
            for side in (1, -1)
        )
        trends = [np.median(np.abs(x - np.median(x))) for x in (ours, ours - theirs)]
        return bool(np.median(theirs) > np.log(_CLEAR / 3) and max(trends) < _LEAST_TREND)

    def _sharpened(self, speed: Real) -> Real:
        """With its own movement undone, the torso's echo is a narrow line, clear of the limbs'."""
        rate, rad_m = self._radar.frame_rate_hz, self._sign * self._radar.rad_m.mean()
        path_m = np.cumsum(np.interp(np.arange(len(self._beam)), self._middles, speed)) / rate
        sigma = max(1.0, rate * min(0.12, 1 / (abs(rad_m) * _LINE_M_S)))
        line = self._beam * np.exp(-1j * rad_m * path_m)[:, None]
        line = gaussian_filter1d(line, sigma, axis=0, mode="constant")
        turns = np.sum(line[1:] * line[:-1].conj(), axis=1)
        # Where the line fades, the second term keeps the speed as it was.
        turns = (
            gaussian_filter1d(turns, 0.05 * rate) + gaussian_filter1d(abs(turns), 0.3 * rate) / 10
        )
        return speed + np.angle(turns[np.minimum(self._middles, len(turns) - 1)]) * rate / rad_m

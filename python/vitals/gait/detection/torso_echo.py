"""The spectrogram at a walker's range, and the torso's line in it. Speeds count along the walk."""

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import oaconvolve

from ...core.arrays import Complex, Indices, Mask, Real, Samples
from ..doppler import TINY, beams_of, gaussian_taps, power_of
from ..radar import Radar
from ..walk import usual_rate_hz
from .ridge import best_path
from .torso_detector import TorsoDetector, lifts_of

SHORTEST_WAVE_M = 0.1  # With a shorter one, a turn is too small a part of a step.
_BAND_M_S = 0.3
_SLIP_WINDOW_S = 0.4
_USUAL_LOSS_RAD = 1.0  # Turns are lost far more often than gained.


def slipped_m_s(echo: Complex, t: Real, speed: Real, times: Real, wavelength_m: float) -> Real:
    """Restores the turns of phase that are lost while the torso's echo fades.

    Torso, head and pelvis can cancel each other, and the standing leg, which is slower, then takes
    over. But the whole body has the same shape one step later, so the phase between the two echoes
    gives the length of that step, up to a number of half wavelengths.

    What to add to the speed at these even times. The echo, [t, channels], comes nearer.
    """
    if wavelength_m < SHORTEST_WAVE_M:
        return np.zeros(len(times))
    rad_m, hop_s, frame_s = 4 * np.pi / wavelength_m, times[1] - times[0], t[1] - t[0]
    path_m = np.cumsum(np.interp(t, times, gaussian_filter1d(speed, 0.5 / hop_s))) * frame_s
    echo = echo * np.exp(-1j * rad_m * path_m)[:, None]
    echo = gaussian_filter1d(echo, 1 / (rad_m * _BAND_M_S * frame_s), axis=0)
    echo = echo[np.minimum(np.searchsorted(t, times - frame_s / 2), len(t) - 1)]
    sigma = _SLIP_WINDOW_S / hop_s
    echo /= np.sqrt(gaussian_filter1d(power_of(echo).sum(axis=1), sigma) + TINY)[:, None]
    usual = 1 / (usual_rate_hz(speed.mean()) * hop_s)
    lags = range(round(0.7 * usual), min(round(1.3 * usual), len(times) - 1))
    likeness = {lag: _likeness(echo, lag, sigma) for lag in lags}
    if not likeness:
        return np.zeros(len(times))
    lag = max(lags, key=lambda lag: np.abs(likeness[lag]).mean())
    lost_rad = np.angle(likeness[lag] * np.exp(-1j * _USUAL_LOSS_RAD)) + _USUAL_LOSS_RAD
    return gaussian_filter1d(lost_rad / (rad_m * lag * hop_s), 0.3 / hop_s)


def _likeness(echo: Complex, lag: int, sigma: float) -> Complex:
    """Of the echoes half a lag before and after each time."""
    late, early = echo[lag:], echo[:-lag]
    products, powers = (
        gaussian_filter1d(np.pad(x.sum(axis=1), (lag // 2, lag - lag // 2)), sigma, mode="constant")
        for x in (late * early.conj(), (power_of(late) + power_of(early)) / 2)
    )
    return products / (powers + 1e-12)


_RATES_HZ = np.geomspace(0.8, 3.6, 40)
_SPREAD = 0.5  # Of the log of the rate, about the usual.
_OUTLIER_WINDOW_S = 0.6
_OUTLIER = 3.5  # Times the median residual.
_LEAST_M_S = 0.02


def without_flashes(speed: Real, hop_s: float) -> Real:
    """Takes out of a torso's speed the moments at which a limb outshone it.

    What lies far from a slow trend, and one rise and fall in each step, is replaced by them.
    """
    t = np.arange(len(speed)) * hop_s
    ripple = speed - gaussian_filter1d(speed, 0.3 / hop_s)
    ripple = np.clip(ripple, *np.quantile(ripple, [0.1, 0.9]))
    usual_hz = usual_rate_hz(speed.mean())
    rates_hz = _RATES_HZ[min(0.78 * usual_hz, 2.5) <= _RATES_HZ]
    odds = np.exp(-0.5 * (np.log(rates_hz / usual_hz) / _SPREAD) ** 2)
    tones = np.exp(2j * np.pi * np.outer(t, rates_hz))
    strengths = np.abs(
        gaussian_filter1d(tones * ripple[:, None], 1 / hop_s, axis=0, mode="constant")
    )
    tone = tones[:, np.argmax(odds * np.sum(strengths**2, axis=0))]
    basis = np.column_stack([np.ones(len(t)), t, tone.real, tone.imag])
    weights = np.ones(len(t))
    for _ in range(5):
        fit = _local_fit(speed, basis, weights, _OUTLIER_WINDOW_S / hop_s)
        limit = _OUTLIER * max(np.median(np.abs(speed - fit)), _LEAST_M_S)
        weights = np.exp(-(((speed - fit) / limit) ** 2)) + 1e-3
    return fit + weights * (speed - fit)


def _local_fit(y: Real, basis: Real, weights: Real, sigma: float) -> Real:
    def local(x: Real) -> Real:
        return gaussian_filter1d(x, sigma, axis=0, mode="constant")

    weighted = basis * weights[:, None]
    grams = local(weighted[:, :, None] * basis[:, None]) + 1e-9 * np.eye(basis.shape[1])
    sizes = np.linalg.solve(grams, local(weighted * y[:, None])[..., None])
    return np.sum(basis * sizes[..., 0], axis=1)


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


def _blur_at(x: Samples, sigma: float, places: Indices) -> Samples:
    """gaussian_filter1d(x, sigma)[places], without the cost of all the other places."""
    taps = gaussian_taps(sigma).astype(x.dtype)
    padded = np.pad(x, len(taps) // 2, "symmetric")
    return np.array([padded[i : i + len(taps)] @ taps for i in places])


class TorsoEcho:
    """Its tables are [middles, bins]."""

    def __init__(
        self,
        moving: Complex,
        path_m: Real | None,
        middles: Indices,
        sign: float,
        detector: TorsoDetector,
        radar: Radar,
    ) -> None:
        self._middles, self._sign, self._radar = middles, sign, radar
        self._doppler = doppler = detector.doppler
        background, grid = detector.background, detector.grid
        beam = beams_of(moving, radar, path_m, np.zeros(1))[:, :, 0]
        self._beam = beam * np.sqrt(background.weights)
        spectra = doppler.spectra(doppler.windows(self._beam, middles))
        self.powers = self._with_images = power_of(spectra).sum(axis=1)
        places = np.zeros(len(middles)) if path_m is None else path_m[middles] / grid.step_m
        self.floor = background.floor[np.round(places).astype(int) % grid.n]
        self.lifts = np.ones(len(middles))
        if not radar.has_range:
            smooth = gaussian_filter1d(self.powers, 0.15 / doppler.bin_m_s, mode="wrap")
            self.lifts = lifts_of(smooth[:, None], np.ones(1), self.floor)
            self.floor = self.floor * self.lifts[:, None]
            self.powers = power_of(doppler.without_images(spectra, round(1.5 / HOP_S))).sum(axis=1)
        self._noise = np.quantile(self.floor, 0.3, axis=1, keepdims=True)
        self._excess = np.maximum(self.powers - 2 * self.floor, 0) / self._noise + 1

    def at(self, table: Real, speeds: Real) -> Real:
        return self._doppler.at(table, self._sign * speeds)

    def ridge(self, rough: Real) -> Real:
        """The speed about which the echo gathers, over a step or so."""
        # Without range, a detection may be of the legs.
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
        line = oaconvolve(line, gaussian_taps(sigma)[:, None], "same", axes=0)
        turns = np.sum(line[1:] * line[:-1].conj(), axis=1)
        # Where the line fades, the second term keeps the speed as it was.
        at = np.minimum(self._middles, len(turns) - 1)
        turns = _blur_at(turns, 0.05 * rate, at) + _blur_at(abs(turns), 0.3 * rate, at) / 10
        return speed + np.angle(turns) * rate / rad_m

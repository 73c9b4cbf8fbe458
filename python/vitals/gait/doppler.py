"""Short spectra, and the beams along range that they are taken of."""

import math

import numpy as np
from scipy import fft
from scipy.ndimage import map_coordinates, uniform_filter1d

from ..core.arrays import Complex, Indices, Real
from ..dsp.windows import hann
from .radar import Radar

TINY = 1e-300
_SHORTEST = 8  # Frames in a window.
_STATIC_S = 1.0
_KAISER_BETA = 6.0


class Doppler:
    """Its bins are in the order of an FFT."""

    def __init__(self, radar: Radar, resolution_m_s: float, limits_s: tuple[float, float]) -> None:
        window_s = np.clip(radar.wavelength_m / (2 * resolution_m_s), *limits_s)
        self.n = max(_SHORTEST, round(window_s * radar.frame_rate_hz)) | 1
        self.size = fft.next_fast_len(2 * self.n)
        self.bin_m_s = radar.span_m_s / self.size
        self.cell_m_s = radar.span_m_s / self.n
        self.mirror = -np.arange(self.size)
        self._taper = hann(self.n)

    def bins(self, velocities_m_s: Real) -> Indices:
        return np.round(velocities_m_s / self.bin_m_s).astype(int) % self.size

    def at(self, powers: Real, velocities_m_s: Real) -> Real:
        """Values of [times, bins] at velocities [times, ...]."""
        rows = np.broadcast_to(np.arange(len(powers)), velocities_m_s.T.shape).T
        places = [rows, velocities_m_s / self.bin_m_s]
        return np.exp(map_coordinates(np.log(powers + TINY), places, order=1, mode="grid-wrap"))

    def windows(self, signal: Complex, middles: Indices) -> Complex:
        """[middles, ..., n] of a signal [frames, ...], which is zero beyond its ends."""
        places = np.add.outer(middles, np.arange(self.n) - self.n // 2)
        cut = signal[np.clip(places, 0, len(signal) - 1)]
        cut[(places < 0) | (places >= len(signal))] = 0
        return np.moveaxis(cut, 1, -1)

    def spectra(self, windows: Complex) -> Complex:
        """Phases are those at each window's middle."""
        half, padded = self.n // 2, np.zeros((*windows.shape[:-1], self.size), complex)
        np.multiply(windows[..., half:], self._taper[half:], out=padded[..., : half + 1])
        np.multiply(windows[..., :half], self._taper[:half], out=padded[..., -half:])
        return fft.fft(padded, overwrite_x=True)

    def detrended(self, windows: Complex) -> Complex:
        """Without a straight line through each window. A lost frame is zero."""
        x = np.moveaxis(windows, -1, 1).reshape(len(windows), self.n, -1).astype(complex, order="C")
        is_whole = np.isfinite(x[..., 0])
        x[~is_whole] = 0
        weights = is_whole * self._taper
        weights /= weights.sum(axis=1, keepdims=True) + TINY
        ramp = np.arange(self.n) - np.sum(weights * np.arange(self.n), axis=1, keepdims=True)
        ramp /= np.sqrt(np.sum(weights * ramp**2, axis=1, keepdims=True) + 1e-9)
        lines, parts = np.stack([is_whole, is_whole * ramp], axis=1), x.view(float)
        parts -= lines.swapaxes(1, 2) @ (weights[:, None] * lines @ parts)
        return x.swapaxes(1, 2).reshape(windows.shape)

    def without_images(self, spectra: Complex, n_times: int) -> Complex:
        """Takes from [times, ..., bins] what is a mirror image of something no weaker.

        Unequal I and Q make such images. Hum, clicks and vibration are their own.
        """

        def local(x: Complex) -> Complex:
            return uniform_filter1d(uniform_filter1d(x, n_times, axis=0), 5, mode="wrap")

        images = spectra[..., self.mirror].conj()
        own = np.abs(local(power_of(spectra)))
        theirs = own[..., self.mirror]
        shares = local(spectra * images.conj()) / (theirs + 1e-12 * own.max() + TINY)
        return spectra - (theirs > 0.5 * own) * shares * images


def power_of(x: Complex) -> Real:
    return x.real**2 + x.imag**2


def gaussian_taps(sigma: float) -> Real:
    """Those of SciPy's gaussian_filter1d."""
    reach = int(4 * sigma + 0.5)
    taps = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    return taps / taps.sum()


def without_static(frames: Complex, radar: Radar) -> Complex:
    """A lost frame is zero."""
    is_whole = np.isfinite(frames).all(axis=(1, 2))
    moving = frames.astype(complex, order="C")
    moving[~is_whole] = 0
    total, count = moving.copy().view(float), is_whole.astype(float)
    n = math.ceil(_STATIC_S * radar.frame_rate_hz / 2) | 1
    for x in 3 * (total, count):
        uniform_filter1d(x, n, axis=0, output=x, mode="constant")
    total /= np.maximum(count, 1e-9)[:, None, None]
    moving -= total.view(complex)
    moving[~is_whole] = 0
    return moving


def steering(radar: Radar, ranges_m: Real) -> Complex:
    """[ranges, steps]: weights that pick out each range, and leave its Doppler as it is."""
    if not radar.has_range:
        return np.ones((len(ranges_m), 1), complex)
    offsets = radar.rad_m - (radar.rad_m.min() + radar.rad_m.max()) / 2
    taper = np.i0(_KAISER_BETA * np.sqrt(np.maximum(1 - (offsets / offsets.max()) ** 2, 0)))
    return np.exp(1j * np.outer(ranges_m, offsets)) * taper / taper.sum()


def profiles_of(frames: Complex, weights: Complex) -> Complex:
    """[..., ranges] of [..., steps]. A spare row makes it a matrix product; see dsp/products.py."""
    if frames.shape[-1] == 1:
        return frames * weights[:, 0]
    rows = frames.reshape(-1, frames.shape[-1])
    return (np.vstack([rows, rows[:1]]) @ weights.T)[:-1].reshape(*frames.shape[:-1], len(weights))


def beams_of(moving: Complex, radar: Radar, range_m: Real | None, offsets_m: Real) -> Complex:
    """[frames, channels, offsets] about a range that changes with each frame."""
    if range_m is None:
        return moving
    # Sines are far faster in single precision, and a phase is still good to 0.001 rad.
    phases = np.outer(range_m, radar.rad_m - radar.rad_m.mean()).astype(np.float32)
    follow = np.cos(phases) + 1j * np.sin(phases)
    return profiles_of(moving * follow[:, None], steering(radar, offsets_m))


def channel_sum(powers: Real) -> Real:
    """Of [times, channels, ...], each in units of its own noise. A dead channel is left out."""
    return np.einsum("tc...,c->t...", powers, channel_weights(powers))


def channel_weights(powers: Real) -> Real:
    """Of [times, channels, ...]."""
    rows = powers.reshape(*powers.shape[:2], -1)
    n = len(rows) * rows.shape[2]
    times, cells = np.divmod(np.arange(0, n, 1 + n // 5000), rows.shape[2])
    noise = np.quantile(rows[times, :, cells], 0.2, axis=0) + 1e-12 * rows.max(axis=(0, 2))
    return np.divide(1, noise, out=np.zeros_like(noise), where=noise > TINY)

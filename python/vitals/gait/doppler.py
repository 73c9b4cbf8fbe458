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
        turn = np.exp(2j * np.pi * fft.fftfreq(self.size) * (self.n // 2))
        return fft.fft(windows * self._taper, self.size) * turn

    def detrended(self, windows: Complex) -> Complex:
        """Without a straight line through each window. A lost frame is zero."""
        is_whole = np.isfinite(windows)
        weights, x = is_whole * self._taper, np.where(is_whole, windows, 0)
        weights /= weights.sum(axis=-1, keepdims=True) + TINY
        ramp = np.arange(self.n) - np.sum(weights * np.arange(self.n), axis=-1, keepdims=True)
        x = x - np.sum(weights * x, axis=-1, keepdims=True)
        slope = np.sum(weights * ramp * x, axis=-1) / (np.sum(weights * ramp**2, axis=-1) + 1e-9)
        return is_whole * (x - slope[..., None] * ramp)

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


def without_static(frames: Complex, radar: Radar) -> Complex:
    """A lost frame is zero."""
    is_whole = np.isfinite(frames).all(axis=(1, 2), keepdims=True)
    frames = np.where(is_whole, frames, 0).astype(complex)
    total, count = frames, is_whole.astype(float)
    n = math.ceil(_STATIC_S * radar.frame_rate_hz / 2) | 1
    for _ in range(3):
        total, count = (uniform_filter1d(x, n, axis=0, mode="constant") for x in (total, count))
    return is_whole * (frames - total / np.maximum(count, 1e-9))


def steering(radar: Radar, ranges_m: Real) -> Complex:
    """[ranges, steps]: weights that pick out each range, and leave its Doppler as it is."""
    if not radar.has_range:
        return np.ones((len(ranges_m), 1), complex)
    offsets = radar.rad_m - (radar.rad_m.min() + radar.rad_m.max()) / 2
    taper = np.i0(_KAISER_BETA * np.sqrt(np.maximum(1 - (offsets / offsets.max()) ** 2, 0)))
    return np.exp(1j * np.outer(ranges_m, offsets)) * taper / taper.sum()


def profiles_of(frames: Complex, weights: Complex) -> Complex:
    """[frames, channels, ranges]. A spare row makes it a matrix product; see dsp/products.py."""
    if frames.shape[-1] == 1:
        return frames * weights[:, 0]
    rows = frames.reshape(-1, frames.shape[-1])
    return (np.vstack([rows, rows[:1]]) @ weights.T)[:-1].reshape(*frames.shape[:2], -1)


def beams_of(moving: Complex, radar: Radar, range_m: Real | None, offsets_m: Real) -> Complex:
    """[frames, channels, offsets] about a range that changes with each frame."""
    if range_m is None:
        return moving
    follow = np.exp(1j * np.outer(range_m, radar.rad_m - radar.rad_m.mean()))
    return profiles_of(moving * follow[:, None], steering(radar, offsets_m))


def channel_sum(powers: Real) -> Real:
    """Of [times, channels, ...], each in units of its own noise. A dead channel is left out."""
    rows = np.moveaxis(powers, 1, 0).reshape(powers.shape[1], -1)
    return np.einsum("tc...,c->t...", powers, channel_weights(rows))


def channel_weights(rows: Real) -> Real:
    noise = np.quantile(rows[:, :: 1 + rows.shape[1] // 5000], 0.2, axis=1)
    noise = noise + 1e-12 * rows.max(axis=1)
    return np.divide(1, noise, out=np.zeros_like(noise), where=noise > TINY)

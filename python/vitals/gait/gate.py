"""Cuts a walk into short windows that hold only the ranges around the walker."""

import math

import numpy as np

from ..core.arrays import Complex, Indices, Real
from ..core.sweeps import unambiguous_range_m
from ..dsp.windows import hann
from .radar import Radar


class Gate:
    """Gives what a few even steps over the same band would have seen of those ranges alone.

    Ranges then count from the torso's. A band that needs too many steps is cut to its middle.
    CW passes unchanged.
    """

    def __init__(self, radar: Radar, reach_m: float, most_steps: int) -> None:
        self._rad_m = radar.rad_m - radar.rad_m.mean()
        self.rad_m: Real = np.zeros(1)  # Of the new steps, less the band's middle.
        self._mixing = np.ones((1, 1), complex)
        if radar.has_range:
            span_m = unambiguous_range_m(radar.freqs_hz)
            width_m = min(2 * max(reach_m, 2 * radar.resolution_m), span_m)
            n = min(max(2, round(width_m / radar.resolution_m)), most_steps)
            width_m = max(width_m, n * radar.resolution_m)
            self.rad_m = 2 * np.pi / width_m * (np.arange(n) - (n - 1) / 2)
            # The mean over the gate of what a range gives at a new step, against an old one.
            overlap = np.sinc(np.subtract.outer(self._rad_m, self.rad_m) * width_m / (2 * np.pi))
            self._mixing = (overlap * width_m / span_m).astype(complex)
        self.noise_gain = float(np.linalg.norm(self._mixing, axis=0).mean())

    def windows(self, frames: Complex, ranges_m: Real | None, starts: Indices, n: int) -> Complex:
        """[windows, channels, steps, times], each about the torso's range at its middle."""
        cut = np.empty((len(starts), frames.shape[1], len(self.rad_m), n), complex)
        for out, start in zip(cut, starts, strict=True):
            range_m = 0.0 if ranges_m is None else ranges_m[start + n // 2]
            mixing = np.exp(1j * self._rad_m * range_m)[:, None] * self._mixing
            out[:] = np.einsum("tcs,sk->ckt", frames[start : start + n], mixing, optimize=True)
        return cut


def noise_rms_of(moving: Complex) -> float:
    """Of one sample, from the quiet cells of short range-Doppler maps."""
    n = min(len(moving), 32)
    blocks = moving[: len(moving) // n * n].reshape(-1, n, *moving.shape[1:])
    taper = np.outer(hann(n), hann(moving.shape[-1]))[:, None]
    power = np.abs(np.fft.fft2(blocks * taper, axes=(1, 3))) ** 2 / np.sum(taper**2)
    power = power[power > 0]
    return math.sqrt(np.quantile(power, 0.2) / -math.log(0.8)) if power.size else 0.0


def window_starts(n_frames: int, n: int, hop: float) -> Indices:
    return np.unique(np.round(np.arange(0, n_frames - n + 0.5, hop)).astype(int))

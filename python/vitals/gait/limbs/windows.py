"""A few strides of echoes, cut into windows on which a jointed body can be scored."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.arrays import Complex, Indices, Mask, Real
from ...core.signal import unambiguous_range_m
from ...dsp.windows import hann
from ..doppler import profiles_of
from ..radar import Radar
from .likelihood import Echoes, Score, score_of
from .model import SEGMENTS, LimbModel

_FEWEST_FRAMES = 8
_LONGEST_S = 0.2
_HOP, _SHORTEST_HOP_S = 0.6, 0.025
_REACH_M = 0.8
_LEVELLING_S = 0.15
_MOST_STEPS = 16
_NEGLIGIBLE = 1e-9  # Products of much smaller changes are subnormal, which is slow.


class Gate:
    """Cuts a walk into short windows that hold only the ranges around the walker.

    Gives what a few even steps over the same band would have seen of those ranges alone.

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
        cut = frames[starts[:, None] + np.arange(n)].astype(complex, copy=False)
        if ranges_m is not None:
            cut *= np.exp(1j * np.outer(ranges_m[starts + n // 2], self._rad_m))[:, None, None]
        return np.moveaxis(profiles_of(cut, self._mixing.T), 1, -1)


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


class Detail(NamedTuple):
    blur_m_s: float  # The windows are so short that they resolve only this.
    depth_db: float  # An echo so far under the whole one is lost in what the model gets wrong.


@dataclass(frozen=True)
class Stretch:
    """Part of a walk. The arrays have a value for each frame."""

    t: Real
    frames: Complex
    range_m: Real | None
    is_usable: Mask
    noise_rms: float


class Windows:
    """They are scaled so that the walker's whole echo has a power of 1."""

    def __init__(self, stretch: Stretch, radar: Radar, detail: Detail) -> None:
        rate = radar.frame_rate_hz
        n = max(_FEWEST_FRAMES, round(min(radar.span_m_s / detail.blur_m_s, _LONGEST_S * rate)))
        starts = window_starts(len(stretch.t), n, max(_HOP * n, _SHORTEST_HOP_S * rate))
        starts = starts[stretch.is_usable[starts[:, None] + np.arange(n)].all(axis=1)]
        self.t: Real = stretch.t[starts + n // 2]

        gate = Gate(radar, _REACH_M, _MOST_STEPS)
        windows = gate.windows(stretch.frames, stretch.range_m, starts, n)
        windows -= windows.mean(axis=-1, keepdims=True)
        near = np.exp(-0.5 * (np.subtract.outer(self.t, self.t) / _LEVELLING_S) ** 2)
        power = near @ np.mean(np.abs(windows) ** 2, axis=(1, 2, 3)) / near.sum(axis=1)
        noise = (stretch.noise_rms * gate.noise_gain) ** 2
        power = np.maximum(power - noise, 0.01 * noise + 1e-300)
        windows /= np.sqrt(power)[:, None, None, None]
        offsets_s = (np.arange(n) - n // 2) / rate
        self._echoes = Echoes(
            np.ascontiguousarray(windows, np.complex64),
            gate.rad_m,
            float(radar.rad_m.mean()),
            offsets_s,
        )
        self.noise: Real = noise / power
        self._floor = np.maximum(n * len(gate.rad_m) * 10 ** (-detail.depth_db / 10), self.noise)

        self._nearer_m = np.zeros((len(self.t), len(SEGMENTS)))
        if stretch.range_m is not None:
            # The radar is taken to be at the height of the hips. The fit makes up for the rest.
            ranges_m = stretch.range_m[starts + n // 2, None]
            self._nearer_m = ranges_m - np.hypot(ranges_m, [s.from_hips_m for s in SEGMENTS])

    def score(self, model: LimbModel, unknowns: Real, powers: Real, noise: Real) -> Score:
        offsets_s = self._echoes.offsets_s
        t = np.add.outer(self.t, offsets_s)
        paths_m = model.approach_m(unknowns, t)
        nearer_m = self._nearer_m + paths_m[:, len(offsets_s) // 2]
        paths_m += model.steady_m(t)[..., None]
        paths_m -= paths_m[:, [len(offsets_s) // 2]]
        return score_of(self._echoes, paths_m, nearer_m, powers, np.maximum(noise, self._floor))

    def changes(self, model: LimbModel, n_free: int) -> Real:
        """What the first unknowns do to a velocity, and with range to a nearness, for a share of 1.

        [windows, kinds of change, unknowns].
        """
        # Between these two moments, a cubic has the slope of its best line over the window.
        reach_s = 0.39 * np.ptp(self._echoes.offsets_s)
        before, now, after = (
            model.curves_m(self.t + shift)[:, :n_free] for shift in (-reach_s, 0, reach_s)
        )
        changes = np.stack([(after - before) / (2 * reach_s), now], axis=1).astype(np.float32)
        changes[np.abs(changes) < _NEGLIGIBLE] = 0
        return changes[:, : 1 + self._echoes.has_range]

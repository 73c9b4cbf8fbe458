"""A few strides of echoes, cut into windows on which a jointed body can be scored."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.arrays import Complex, Mask, Real
from .echo_fit import Echoes, Score, score_of
from .gate import Gate, window_starts
from .limb_model import SEGMENTS, LimbModel
from .radar import Radar

_FEWEST_FRAMES = 8
_LONGEST_S = 0.2
_HOP, _SHORTEST_HOP_S = 0.6, 0.025
_REACH_M = 0.8
_LEVELLING_S = 0.15
_MOST_STEPS = 16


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
        self._echoes = Echoes(windows, gate.rad_m, float(radar.rad_m.mean()), offsets_s)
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
        moved_m = model.approach_m(unknowns, t)
        paths_m = (moved_m + model.steady_m(t)[..., None]).transpose(0, 2, 1)
        paths_m -= paths_m[..., [len(offsets_s) // 2]]
        nearer_m = self._nearer_m + moved_m[:, len(offsets_s) // 2]
        return score_of(self._echoes, paths_m, nearer_m, powers, np.maximum(noise, self._floor))

    def slopes(self, model: LimbModel, n_free: int) -> Real:
        """What the first unknowns do to the segments' velocities, and then to their nearness."""
        # Between these two moments, a cubic has the slope of its best line over the window.
        reach_s = 0.39 * np.ptp(self._echoes.offsets_s)
        before, now, after = (
            model.curves_m(self.t + shift)[:, None, :n_free] for shift in (-reach_s, 0, reach_s)
        )
        shares = model.shares[: len(SEGMENTS), :n_free]
        return np.hstack([shares * (after - before) / (2 * reach_s), shares * now])

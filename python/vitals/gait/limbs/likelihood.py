"""How well some scatterers, each on a known path, explain short windows of echoes.

A scatterer's phase and size are new in every window, so only its power is fitted: a window is
Gaussian, and its covariance is a sum over the scatterers plus white noise. That likelihood shares
out the echoes that overlap, which picking peaks or poles cannot.
"""

from typing import NamedTuple

import numpy as np

from ..._native import fit_scatterers
from ...core.arrays import Complex, Real

# A segment is no point, and no path is exact. Without this spread, a weak scatterer would
# leave its own echo to explain what a strong one leaves over.
_SPREAD_M_S, _SPREAD_M = 0.05, 0.02


class Echoes(NamedTuple):
    """Windows [windows, channels, steps, times] with no mean, and the axes of their last two."""

    windows: Complex
    step_rad_m: Real  # Less the carrier's.
    carrier_rad_m: float
    offsets_s: Real  # From the window's middle.

    @property
    def has_range(self) -> bool:
        return len(self.step_rad_m) > 1


class Score(NamedTuple):
    """slope and curvature are for the scatterers' velocities and then, with range, nearness."""

    likelihood: Real  # [windows]
    slope: Real  # [windows, changes]
    curvature: Real  # Fisher's information, [windows, changes, changes].
    seen: Real  # [windows, scatterers]: the power found on a path, once the others are taken out,
    expected: Real  # and how much the powers lead one to expect.
    evidence: Real  # The log likelihood of a window with a scatterer, less that without it.
    noise: Real  # [windows]: the power of what is left.


def score_of(echoes: Echoes, paths_m: Real, nearer_m: Real, powers: Real, noise: Real) -> Score:
    """paths_m [windows, times, scatterers] are approaches since the window's middle, when the
    scatterers are nearer_m than the gate's. powers [scatterers] and noise are for one sample.
    """
    _, n_channels, n_steps, n_times = echoes.windows.shape
    n, n_samples = len(powers), n_steps * (n_times - 1)
    spreads = [_SPREAD_M_S, _SPREAD_M] if echoes.has_range else [_SPREAD_M_S]
    *fit, slope, curvature = fit_scatterers(*echoes, noise, paths_m, nearer_m, powers, spreads)
    misfit, pivots, sizes, variances = (x.astype(float) for x in fit)
    volume = np.log(pivots).sum(axis=1) + n_samples * np.log(noise)
    n_unfitted = n_channels * (n_samples - np.sum(1 - variances, axis=1))
    own, unseen = sizes[:, :n], variances[:, :n]
    return Score(
        -misfit - n_channels * volume,
        slope,
        curvature,
        own / powers,
        n_channels * (1 - unseen) / powers,
        n_channels * np.log(unseen) + own / unseen,
        noise * (misfit - sizes.sum(axis=1)) / np.maximum(n_unfitted, 1),
    )

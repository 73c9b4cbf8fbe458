"""How well some scatterers, each on a known path, explain short windows of echoes.

A scatterer's phase and size are new in every window, so only its power is fitted: a window is
Gaussian, and its covariance is a sum over the scatterers plus white noise. That likelihood shares
out the echoes that overlap, which picking peaks or poles cannot.
"""

from typing import NamedTuple

import numpy as np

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


class Score(NamedTuple):
    """slope and curvature are for the scatterers' velocities, and then for their nearness."""

    likelihood: Real  # [windows]
    slope: Real  # [windows, 2 scatterers]
    curvature: Real  # Fisher's information, [windows, 2 scatterers, 2 scatterers].
    seen: Real  # [windows, scatterers]: the power found on a path, once the others are taken out,
    expected: Real  # and how much the powers lead one to expect.
    evidence: Real  # The log likelihood of a window with a scatterer, less that without it.
    noise: Real  # [windows]: the power of what is left.


def score_of(echoes: Echoes, paths_m: Real, nearer_m: Real, powers: Real, noise: Real) -> Score:
    """paths_m [windows, scatterers, times] are approaches since the window's middle, when the
    scatterers are nearer_m than the gate's. powers [scatterers] and noise are for one sample.
    """
    windows, n = echoes.windows, len(powers)
    n_channels, n_samples = windows.shape[1], windows.shape[2] * (windows.shape[3] - 1)
    products = _products(echoes, paths_m, nearer_m)
    gram, found = products[..., : 3 * n], products[..., 3 * n :]
    priors = np.outer([1, _SPREAD_M_S**2, _SPREAD_M**2], powers).ravel()
    ridge = np.eye(3 * n) * (noise[:, None] / priors)[:, None]
    inverse = np.linalg.inv(gram + ridge)
    sizes = inverse @ found

    # Products of the rows through the inverse covariance: q with each other, u with the echoes.
    q = (np.eye(3 * n) - inverse * np.diagonal(ridge, 0, 1, 2)[:, None]) / priors[:, None]
    u = sizes / priors[:, None]
    own = np.r_[:n, :n]
    slope = np.einsum("wkc,wkc->wk", u[:, own].conj(), u[:, n:])
    slope -= n_channels * q[:, n + np.arange(2 * n), own]
    across = q[:, own, n:]
    curvature = across * across.transpose(0, 2, 1)
    curvature += q[:, own[:, None], own] * q[:, n:, n:].transpose(0, 2, 1)

    unexplained = np.sum(np.abs(windows) ** 2, axis=(1, 2, 3))
    unexplained -= np.einsum("wkc,wkc->w", found.conj(), sizes).real
    left = unexplained - noise * np.einsum("wkc,wkc->w", sizes.conj(), u).real
    expected = n_channels * np.diagonal(q, 0, 1, 2).real
    volume = np.log(priors).sum() - np.linalg.slogdet(inverse)[1]
    volume += (n_samples - 3 * n) * np.log(noise)
    seen = np.sum(np.abs(u[:, :n]) ** 2, axis=2)
    unseen = np.maximum(1 - powers * expected[:, :n] / n_channels, 1e-9)
    return Score(
        -unexplained / noise - n_channels * volume,
        2 * powers[own] * slope.real,
        2 * n_channels * np.outer(powers[own], powers[own]) * curvature.real,
        seen,
        expected[:, :n],
        n_channels * np.log(unseen) + powers * seen / unseen,
        left / np.maximum(n_channels * n_samples - expected @ priors, 1),
    )


def _products(echoes: Echoes, paths_m: Real, nearer_m: Real) -> Complex:
    """The scatterers' echoes and their changes with velocity and nearness, times all those and
    then the channels.
    """
    windows, n = echoes.windows, paths_m.shape[1]
    step_rad_m = echoes.step_rad_m.astype("f4")[:, None]
    rad_m = step_rad_m + np.float32(echoes.carrier_rad_m)
    phases = rad_m * paths_m.astype("f4")[:, :, None]
    phases += step_rad_m * nearer_m.astype("f4")[..., None, None]
    rows = np.empty((len(windows), 3 * n + windows.shape[1], *windows.shape[2:]), "c8")
    rows[:, :n].real, rows[:, :n].imag = np.cos(phases), np.sin(phases)
    np.multiply(rows[:, :n], (1j * rad_m * echoes.offsets_s).astype("c8"), out=rows[:, n : 2 * n])
    # The static echoes went with the mean.
    rows[:, : 2 * n] -= rows[:, : 2 * n].mean(axis=-1, keepdims=True)
    np.multiply(rows[:, :n], 1j * step_rad_m, out=rows[:, 2 * n : 3 * n])
    rows[:, 3 * n :] = windows
    rows = rows.reshape(*rows.shape[:2], -1)
    return (rows[:, : 3 * n].conj() @ rows.transpose(0, 2, 1)).astype(complex)

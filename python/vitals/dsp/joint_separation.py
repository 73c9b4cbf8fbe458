"""Blind separation jointly in space and frequency (after Boric-Lubecke 2008, [0077]).

Two people's breathing can match for half a minute, so a method that makes its outputs
uncorrelated leaves some of each in the other. But people fill different cells of time and
frequency: their own harmonics, and their own beats. This finds the weights that leave the most
cells empty. They need not be orthogonal, and every cell counts alike, however loud it is.

The criterion is Pham and Cardoso's (2001, IEEE Trans. Signal Process. 49:1837), and is minimised
by iterative projection (Ono 2011, WASPAA).
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from ..core.arrays import Complex, Real
from .products import mix
from .windows import hann

# The band in Hz, and the length of a cell in seconds: lines below, and pulses above.
_TILING = (0.1, 1.0, 8.0), (1.0, 3.0, 4.0), (3.0, 15.0, 0.4)
_ROUNDS, _SETTLED = 40, 1e-6
_DEPTH = 1e-3  # No cell counts as emptier than this share of its power.


def cells_of(window: Complex, samp_rate: float) -> Complex:
    """[cells, 2, channels], at +f and -f. Noise of unit power in the samples has it there too."""
    steps, parts = np.diff(window, axis=0), []
    for low_hz, high_hz, length_s in _TILING:
        size = min(len(steps), max(4, round(length_s * samp_rate)))
        hz = fft.rfftfreq(size, 1 / samp_rate)
        bins = np.flatnonzero((hz >= low_hz) & (hz < min(high_hz, 0.4 * samp_rate)))
        frames = sliding_window_view(steps, size, axis=0)[:: -max(1, size // 3)]
        taper = hann(size)
        kernels = np.exp(-2j * np.pi / size * np.outer(np.arange(size), bins)) * taper[:, None]
        kernels /= np.linalg.norm(np.diff(kernels, axis=0, prepend=0, append=0), axis=0)
        both = np.stack([kernels, kernels.conj()], -1).reshape(size, -1)
        cells = frames.reshape(-1, size) @ both
        parts.append(cells.reshape(*frames.shape[:2], -1).transpose(0, 2, 1))
    return np.concatenate([part.reshape(-1, 2, window.shape[1]) for part in parts])


def joint_signatures(window: Complex, samp_rate: float, count: int) -> Complex:
    """How each of count sources reaches the channels of [n, channels], as [channels, count].

    The noise must have unit power in each channel. A real window gives real signatures.
    """
    cells = cells_of(window, samp_rate)
    covariances = np.einsum("nsi,nsk->nik", cells, cells.conj()) / 2
    covariances = covariances if np.iscomplexobj(window) else covariances.real
    powers = np.einsum("nii->n", covariances).real
    # A cell of noise alone would pull the weights toward being orthogonal.
    trust = powers**2 / (powers**2 + (4 * window.shape[1]) ** 2)
    # The strongest cells tell the direction best, but one burst must not decide.
    heed = trust / (powers + np.percentile(powers, 98) + 1e-300)
    basis = np.linalg.eigh(np.einsum("n,nik->ik", heed, covariances))[1][:, ::-1][:, :count]
    if count == 1:
        return basis
    kept = trust > 0.05 * trust.max()
    reduced = basis.conj().T @ covariances[kept] @ basis
    return basis @ np.linalg.inv(_sparsest(reduced, trust[kept] / trust[kept].sum()))


def _sparsest(covariances: Complex, shares: Real) -> Complex:
    """The rows of weights. Each has unit length, and so passes noise of unit power."""
    count = covariances.shape[1]
    flat = covariances.reshape(len(covariances), -1)
    floors = 1 + _DEPTH * np.einsum("nii->n", covariances).real / count
    weights = np.eye(count, dtype=covariances.dtype)
    for _ in range(_ROUNDS):
        before = weights.copy()
        for k, row in enumerate(weights):
            heard = mix(flat, np.outer(row, row.conj()).ravel()).real
            gram = mix(flat.T, shares / (heard + floors)).reshape(count, count)
            best = np.linalg.solve(gram + 1e-9 * np.eye(count), np.linalg.inv(weights)[:, k])
            weights[k] = best.conj() / np.linalg.norm(best)
        if np.abs(np.sum(weights * before.conj(), axis=1)).min() > 1 - _SETTLED:
            break
    return weights

"""Blind source separation for an antenna array.

The default works jointly in space and frequency (after Boric-Lubecke 2008, [0077]).

Two people's breathing can match for half a minute, so a method that makes its outputs
uncorrelated leaves some of each in the other. But no two have the same spectrum: each has their
own harmonics, of breaths and of beats, and their own direction in the I/Q plane. This finds the
weights that leave the outputs unrelated in every narrow band, however quiet the band is.

It is Pham's joint diagonalisation (2001, SIAM J. Matrix Anal. Appl. 22:1136), with each output's
movement along its track and across it as two sources.

The published separators use fourth-order statistics (Boric-Lubecke 2008, [0101-0112]).

Each takes samples [n, channels] of a mixture, and gives count sources [n, count], in no order and
at any scale. All three whiten the mixture, and then find a rotation as the one that makes a set
of matrices diagonal.
"""

from itertools import combinations

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d
from scipy.signal.windows import tukey

from ..core.arrays import Complex, Real, Samples
from .windows import changes_of

_BAND_HZ, _CELL_HZ = (0.1, 6.0), 0.15
_TRUSTED = 8.0  # Times the noise. Cells of noise would pull the weights toward being orthogonal.
_DEPTH = 1e-3  # No output counts as emptier than this share of a cell's power.
_ROUNDS, _LONGEST_STEP, _SETTLED = 60, 0.3, 3e-3
_LEAST_CURVATURE = 0.15  # For two sources whose spectra are alike.
_TINY = 1e-300

_SWEEPS, _JACOBI_SETTLED = 30, 1e-7


def spectra_of(window: Samples, samp_rate: float) -> Complex:
    """[frequencies, channels] of real signals, in the band. Noise keeps its power."""
    steps = np.diff(window, axis=0)  # Or drift and breathing would leak over the heart.
    taper = tukey(len(steps), 0.1)
    hz = fft.rfftfreq(len(steps), 1 / samp_rate)
    inside = (hz >= _BAND_HZ[0]) & (hz < min(_BAND_HZ[1], 0.45 * samp_rate))
    gains = 2 * np.sin(np.pi * hz[inside] / samp_rate) * np.linalg.norm(taper)
    return fft.rfft(steps * taper[:, None], axis=0)[inside] / gains[:, None]


def as_real(window: Complex) -> Real:
    """I and Q of each channel, side by side."""
    return np.ascontiguousarray(window, complex).view(float)


def joint_signatures(window: Samples, samp_rate: float, count: int) -> Samples:
    """How each of count sources reaches the channels of [n, channels], as [channels, count].

    The noise must have unit power in each channel. A real window gives real signatures.
    """
    basis = signal_subspace(changes_of(window, samp_rate), count)
    if count == 1:
        return basis
    reduced = window @ basis.conj()
    reduced = np.sqrt(2) * as_real(reduced) if np.iscomplexobj(window) else reduced
    cells = _band_cells(reduced, samp_rate)
    return basis @ np.linalg.inv(_diagonaliser(cells, np.eye(count, dtype=basis.dtype)))


def signal_subspace(changes: Samples, count: int) -> Samples:
    """Orthonormal [channels, count], strongest first."""
    return np.linalg.eigh(changes.T @ changes.conj())[1][:, ::-1][:, :count]


def _band_cells(window: Real, samp_rate: float) -> Real:
    """The covariance in each narrow band, over the whole window."""
    spectra = spectra_of(window, samp_rate)
    size = max(2, round(_CELL_HZ * len(window) / samp_rate))
    products = np.einsum("ni,nk->nik", spectra, spectra.conj()).real
    return uniform_filter1d(products, size, axis=0)[:: size // 2]


def _diagonaliser(cells: Real, weights: Samples) -> Samples:
    """Newton's method, on each pair of outputs by itself. Rows keep unit length."""
    powers = np.einsum("nii->n", cells)[:, None] / cells.shape[1] + _TINY
    shares = powers**2 / (powers**2 + _TRUSTED**2) + _TINY
    shares /= shares.sum()
    for _ in range(_ROUNDS):
        rows = _real_form(weights)
        outputs = rows @ cells @ rows.T
        heard = np.einsum("nii->ni", outputs)
        heed = shares / (heard + 1 + _DEPTH * powers)
        gradient, curvature = np.einsum("ni,nik->ik", heed, outputs), heed.T @ heard + _TINY
        step = _newton_step(gradient, curvature, np.iscomplexobj(weights))
        usual = np.einsum("n,nik->ik", (shares / powers)[:, 0], outputs)
        sizes = np.sqrt(np.diag(usual).reshape(len(weights), -1).sum(axis=1)) + _TINY
        length = np.abs(step * sizes / sizes[:, None]).max()
        weights = weights - _LONGEST_STEP / max(length, _LONGEST_STEP) * step @ weights
        if np.iscomplexobj(weights):  # Turn each track to lie along I.
            squares = np.diag(usual)[::2] - np.diag(usual)[1::2] + 2j * np.diag(usual, 1)[::2]
            weights *= np.exp(-0.5j * np.angle(squares))[:, None]
        weights /= np.linalg.norm(weights, axis=1, keepdims=True)
        if length < _SETTLED:
            break
    return weights


def _real_form(weights: Samples) -> Real:
    if not np.iscomplexobj(weights):
        return weights
    rows = np.stack([weights.conj(), 1j * weights.conj()], axis=1)
    return as_real(rows.reshape(-1, weights.shape[1]))


def _newton_step(gradient: Real, curvature: Real, is_complex: bool) -> Samples:
    """How much of each output is left in each other one."""
    if not is_complex:
        return _pairwise(gradient, curvature, np.diag(curvature))
    i, q = slice(0, None, 2), slice(1, None, 2)
    alike, crossed = curvature[i, i] + curvature[q, q], curvature[q, i] + curvature[i, q]
    real = _pairwise(gradient[i, i] + gradient[q, q], alike, np.diag(alike))
    return real + 1j * _pairwise(gradient[q, i] - gradient[i, q], crossed, -np.diag(alike))


def _pairwise(gradient: Real, curvature: Real, coupling: Real) -> Real:
    product = curvature * curvature.T
    determinant = np.maximum(product - np.outer(coupling, coupling), _LEAST_CURVATURE * product)
    step = (curvature.T * gradient - coupling * gradient.T) / (determinant + _TINY)
    return step - np.diag(np.diag(step))


def acma(mixture: Samples, count: int) -> Samples:
    """Sources of constant modulus (van der Veen and Paulraj 1996, IEEE Trans. Signal Process. 44).

    |w z|^2 is linear in the matrix w* w, so the matrices that keep it constant are a null space.
    A real mixture makes this the real ACMA (van der Veen 1997, the same journal, 45).
    """
    white = _whitened(mixture, count)
    basis = _hermitian_basis(count, np.iscomplexobj(white))
    moduli = _quadratic_forms(white, basis)
    steadiest = np.linalg.eigh(np.atleast_2d(np.cov(moduli.T)))[1][:, :count]
    return white @ _jacobi_diagonaliser(np.einsum("bm,bik->mik", steadiest, basis)).conj()


def ica(mixture: Real, count: int) -> Real:
    """Independent real sources, by JADE (Cardoso and Souloumiac 1993, IEE Proc. F 140:362)."""
    white = _whitened(mixture, count)
    basis = _hermitian_basis(count, is_complex=False)
    moments = np.einsum("nb,ni,nk->bik", _quadratic_forms(white, basis), white, white) / len(white)
    gaussian = np.einsum("bii,jk->bjk", basis, np.eye(count)) + 2 * basis
    return white @ _jacobi_diagonaliser(moments - gaussian)


def _whitened(mixture: Samples, count: int) -> Samples:
    centred = mixture - mixture.mean(axis=0)
    return np.linalg.svd(centred, full_matrices=False)[0][:, :count] * np.sqrt(len(centred))


def _hermitian_basis(size: int, is_complex: bool) -> Samples:
    """Orthonormal. For real signals only the symmetric matrices matter."""
    unit = np.eye(size)
    basis = [np.outer(row, row) for row in unit]
    for a, b in combinations(unit, 2):
        half = np.outer(a, b) / np.sqrt(2)
        basis += [half + half.T, 1j * (half - half.T)][: 1 + is_complex]
    return np.array(basis)


def _quadratic_forms(white: Samples, matrices: Samples) -> Real:
    return np.einsum("ni,bik,nk->nb", white.conj(), matrices, white, optimize=False).real


def _jacobi_diagonaliser(matrices: Samples) -> Complex:
    """The unitary V for which each V* M V is most nearly diagonal, by Jacobi rotations."""
    size = matrices.shape[1]
    total = np.eye(size, dtype=matrices.dtype)
    for _ in range(_SWEEPS):
        largest = 0.0
        for p, q in combinations(range(size), 2):
            corner = 2 * matrices[:, p, q]
            parts = np.stack(
                [(matrices[:, p, p] - matrices[:, q, q]).real, corner.real, corner.imag]
            )
            axis = np.linalg.eigh(parts @ parts.T)[1][:, -1]
            x, y, z = axis * np.copysign(1, axis[0])
            cosine = np.sqrt((1 + x) / 2)
            sine = (y - 1j * z if np.iscomplexobj(matrices) else y) / (2 * cosine)
            turn = np.eye(size, dtype=matrices.dtype)
            turn[[p, p, q, q], [p, q, p, q]] = cosine, -np.conj(sine), sine, cosine
            matrices, total = turn.conj().T @ matrices @ turn, total @ turn
            largest = max(largest, abs(sine))
        if largest < _JACOBI_SETTLED:
            break
    return total

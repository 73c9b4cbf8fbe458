"""The published blind separators, from fourth-order statistics (Boric-Lubecke 2008, [0101-0112]).

Each takes samples [n, channels] of a mixture, and gives count sources [n, count], in no order and
at any scale. All three whiten the mixture, and then find a rotation as the one that makes a set
of matrices diagonal.
"""

from itertools import combinations

import numpy as np

from ..core.arrays import Complex, Real, Samples

_SWEEPS, _SETTLED = 30, 1e-7


def acma(mixture: Samples, count: int) -> Samples:
    """Sources of constant modulus (van der Veen and Paulraj 1996, IEEE Trans. Signal Process. 44).

    |w z|^2 is linear in the matrix w* w, so the matrices that keep it constant are a null space.
    A real mixture makes this the real ACMA (van der Veen 1997, the same journal, 45).
    """
    white = _whitened(mixture, count)
    basis = _hermitian_basis(count, np.iscomplexobj(white))
    moduli = _quadratic_forms(white, basis)
    steadiest = np.linalg.eigh(np.atleast_2d(np.cov(moduli.T)))[1][:, :count]
    return white @ _diagonaliser(np.einsum("bm,bik->mik", steadiest, basis)).conj()


def ica(mixture: Real, count: int) -> Real:
    """Independent real sources, by JADE (Cardoso and Souloumiac 1993, IEE Proc. F 140:362)."""
    white = _whitened(mixture, count)
    basis = _hermitian_basis(count, is_complex=False)
    moments = np.einsum("nb,ni,nk->bik", _quadratic_forms(white, basis), white, white) / len(white)
    gaussian = np.einsum("bii,jk->bjk", basis, np.eye(count)) + 2 * basis
    return white @ _diagonaliser(moments - gaussian)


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


def _diagonaliser(matrices: Samples) -> Complex:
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
        if largest < _SETTLED:
            break
    return total

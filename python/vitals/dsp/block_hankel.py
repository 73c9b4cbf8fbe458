"""1-D block processing (Foroughian 2021, 5.2.2 to 5.2.4): a table as a sum of 2-D exponentials.

The table is [steps, times]. With one step, this is the short-time state-space method.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.arrays import Complex, Real

_PASSES = 3
_MOST_MODES = 8  # In one pass.
_SPARE = 4  # Columns more, which make the truncated SVD accurate.
_OVER_NOISE = 1.3  # Times the largest singular value that noise would give.
_DEPTH = 10 ** (-30 / 20)  # A real echo is no pure mode, and leaves this much of itself.


class Modes(NamedTuple):
    """The amplitudes are root mean squares over the table."""

    time_poles: Complex
    step_poles: Complex
    amplitudes: Real


def peeled_modes(table: Complex, noise_rms: float) -> Modes:
    """Fit the strongest modes, subtract them, and go on with what is left."""
    found = [Modes(np.empty(0, complex), np.empty(0, complex), np.empty(0))]
    rows = table.shape[0] // 2 + 1, table.shape[1] // 2 + 1
    floor = 0.0
    for index in range(_PASSES):
        hankel = enhanced_hankel(table, *rows)
        vectors, values = truncated_svd(hankel, _MOST_MODES + 1)
        noise = noise_rms * np.sqrt(hankel.shape).sum()
        floor = floor or max(_OVER_NOISE * noise, _DEPTH * values[0])
        order = model_order(values, floor, takes_all=index > 0)
        if not order:
            break
        modes, fit = _fitted(table, *_poles(vectors[:, :order].reshape(*rows, order)))
        found.append(modes)
        table = table - fit
    return Modes(*map(np.concatenate, zip(*found, strict=True)))


def enhanced_hankel(table: Complex, step_rows: int, time_rows: int) -> Complex:
    """A Hankel matrix along the steps, whose entries are Hankel matrices along time."""
    blocks = sliding_window_view(table, (step_rows, time_rows))
    return blocks.reshape(-1, step_rows * time_rows).T


def truncated_svd(matrix: Complex, rank: int) -> tuple[Complex, Real]:
    """The leading left vectors and values, by subspace iteration from some of its columns."""
    if matrix.shape[1] <= 2 * (rank + _SPARE):
        vectors, values, _ = np.linalg.svd(matrix, full_matrices=False)
        return vectors[:, :rank], values[:rank]
    start = matrix[:, np.linspace(0, matrix.shape[1] - 1, rank + _SPARE).astype(int)]
    basis = np.linalg.qr(matrix @ (matrix.conj().T @ start))[0]
    small = basis.conj().T @ matrix
    powers, turns = np.linalg.eigh(small @ small.conj().T)
    return basis @ turns[:, ::-1][:, :rank], np.sqrt(np.maximum(powers[::-1][:rank], 0))


def model_order(values: Real, floor: float, takes_all: bool) -> int:
    """How many singular values are over the floor, or only those before their knee."""
    n = min(int(np.sum(values > floor)), len(values) - 1)
    if takes_all or n < 2:
        return n
    return 1 + int(np.argmax(values[:n] / np.maximum(values[1 : n + 1], floor)))


def _poles(observability: Complex) -> tuple[Complex, Complex]:
    """Equations 5.15 to 5.17 shift along the steps, which gives range. Velocity is along time."""
    order = observability.shape[-1]

    def advance(before: Complex, after: Complex) -> Complex:
        if not before.size:
            return np.eye(order, dtype=complex)
        before, after = before.reshape(-1, order), after.reshape(-1, order)
        gram = before.conj().T @ before + 1e-9 * np.eye(order)
        return np.linalg.solve(gram, before.conj().T @ after)

    by_time = advance(observability[:, :-1], observability[:, 1:])
    by_step = advance(observability[:-1], observability[1:])
    # The two share their eigenvectors. A mixture tells apart modes that agree in either pole.
    modes = np.linalg.eig(by_time + 0.6j * by_step)[1]
    inverse = np.linalg.pinv(modes)
    return np.diag(inverse @ by_time @ modes), np.diag(inverse @ by_step @ modes)


def _fitted(table: Complex, time_poles: Complex, step_poles: Complex) -> tuple[Modes, Complex]:
    along_steps, along_time = map(_powers, (step_poles, time_poles), table.shape)
    gram = (along_steps.conj().T @ along_steps) * (along_time.conj().T @ along_time)
    seen = np.einsum("sm,st,tm->m", along_steps.conj(), table, along_time.conj())
    # Without the ridge, two modes that are nearly alike would be large and cancel.
    weights = np.linalg.solve(gram + 1e-2 * np.eye(len(gram)), seen)
    modes = Modes(time_poles, step_poles, np.abs(weights) / np.sqrt(table.size))
    return modes, np.einsum("sm,m,tm->st", along_steps, weights, along_time)


def _powers(poles: Complex, n: int) -> Complex:
    """Columns of unit length."""
    growth = np.clip(np.log(np.abs(poles) + 1e-12), -4 / n, 4 / n)
    powers = np.exp(np.outer(np.arange(n) - n / 2, growth + 1j * np.angle(poles)))
    return powers / np.linalg.norm(powers, axis=0)

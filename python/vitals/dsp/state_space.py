"""The state-space methods of Foroughian 2021, 5.2: signals as sums of exponentials.

5.2.1 models a window as a sum of damped sinusoids. 1-D block processing (5.2.2 to 5.2.4) models a
table [steps, times] as a sum of 2-D exponentials; with one step, it is the short-time method.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.arrays import Complex, Real, Samples

_ORDER = 10
_MAX_ROWS = 80

_PASSES = 3
_MOST_MODES = 8  # In one pass.
_SPARE = 4  # Columns more, which make the truncated SVD accurate.
_OVER_NOISE = 1.3  # Times the largest singular value that noise would give.
_DEPTH = 10 ** (-30 / 20)  # A real echo is no pure mode, and leaves this much of itself.


def modes(x: Samples, order: int) -> tuple[Complex, Real]:
    """The poles, and the energy of each one's part of x."""
    hankel = sliding_window_view(x, min(len(x) // 2, _MAX_ROWS)).T
    observability = np.linalg.eigh(hankel @ hankel.conj().T)[1][:, -order:]
    # One step along time multiplies the observability matrix by the state matrix.
    poles = np.linalg.eigvals(np.linalg.lstsq(observability[:-1], observability[1:], rcond=None)[0])
    # Growing modes are counted back from the end, so that none overflows.
    ages = np.arange(len(x))[:, None] - (len(x) - 1) * (np.abs(poles) > 1)
    parts = (poles.astype(complex) + 1e-12) ** ages
    amplitudes = np.linalg.lstsq(parts, x, rcond=None)[0]
    return poles, np.sum(np.abs(parts * amplitudes) ** 2, axis=0)


def state_space_hz(x: Real, samp_rate: float, low_hz: float, high_hz: float) -> float:
    """The frequency of the strongest mode in the band, or NaN."""
    poles, energies = modes(x, _ORDER)
    hz = np.angle(poles) * samp_rate / (2 * np.pi)
    in_band = (hz >= low_hz) & (hz <= high_hz)
    return float(hz[in_band][np.argmax(energies[in_band])]) if in_band.any() else math.nan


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

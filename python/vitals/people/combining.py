"""Maximal-ratio combining of receive channels and neighbouring bins (Foroughian 7.2)."""

import numpy as np

from ..core.arrays import Complex, Real
from ..dsp.products import mix


def combining_weights(changes: Complex, columns: Complex, noise: Real) -> Complex:
    """Weights [channels, steps] that give a body the highest SNR, and noise of a fixed level.

    changes [n, channels, steps] hold only what moves. columns [steps, k] span the body's range.
    With each channel's noise made equal, the strongest direction weights every branch by its
    echo over its noise, and turns them all to one phase.
    """
    scales = 1 / np.sqrt(noise / noise.min())[:, None]
    branches = (np.einsum("ncs,sk->nck", changes, columns.conj()) * scales).reshape(
        len(changes), -1
    )
    # A burst of movement has another direction than breathing, and must not decide.
    sizes = np.linalg.norm(branches, axis=1, keepdims=True)
    branches = branches / np.maximum(sizes, np.percentile(sizes, 80) + 1e-300)
    direction = np.linalg.eigh(branches.conj().T @ branches)[1][:, -1]
    return np.einsum("ck,sk->cs", direction.reshape(len(noise), -1) * scales, columns.conj())


def combined(frames: Complex, weights: Complex) -> Complex:
    return mix(frames.reshape(len(frames), weights.size), weights.ravel())

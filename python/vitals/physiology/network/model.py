"""A small convolutional network that says where in its cycle a heart or a chest is.

tools/train.py trains it, on the simulator alone.
"""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..._native import apply_layer
from ...core.arrays import Real

WEIGHTS = Path(__file__).with_name("weights")
N_PHASES, N_HARMONICS = 24, 3
# Each number is a convolution with that dilation, and each 0 a look at the whole window.
LAYERS = 1, 2, 4, 8, 16, 0, 1, 3, 9, 27, 0, 2, 6, 18

_ANGLES = 2 * np.pi / N_PHASES * np.outer(np.arange(1, N_HARMONICS + 1), np.arange(N_PHASES))
WAVES = np.vstack([np.cos(_ANGLES), np.sin(_ANGLES)]).astype(np.float32)


class Opinion(NamedTuple):
    phases: Real  # [frames, N_PHASES]: the log of each phase's chance over an even one.
    cycling: Real  # For each frame, the log odds that the cycle goes on at all.
    person: float  # The log odds that somebody is there,
    two: float  # and that two are, about equally strong.


def opinion_of(name: str, features: Real) -> Opinion:
    """features are [frames, features]. The layers work on pairs of frames."""
    weights = weights_of(name)
    state = features.reshape(len(features) // 2, -1) @ weights["in"] + weights["in_bias"]
    for i, dilation in enumerate(LAYERS):
        state = apply_layer(state, dilation, *(weights[f"{x}{i}"] for x in ("mix", "bias", "out")))
    state /= np.sqrt(np.einsum("ij,ij->i", state, state) / state.shape[1] + 1e-4)[:, None]
    person, two = state.mean(axis=0) @ weights["window"] + weights["window_bias"]
    frames = (state @ weights["frames"] + weights["frames_bias"]).reshape(len(features), -1)
    logits = WAVES.T @ frames[:, :-1].T
    logits = np.maximum(logits - logits.max(axis=0), -30)  # No phase is ruled out altogether.
    phases = logits - np.log(np.exp(logits).mean(axis=0))
    return Opinion(phases.T, frames[:, -1], float(person), float(two))


@cache
def weights_of(name: str) -> dict[str, Real]:
    with np.load(WEIGHTS / f"{name}.npz") as file:
        return {key: file[key].astype(np.float32) for key in file}

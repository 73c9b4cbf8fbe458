"""The networks' definition, for PyTorch or NumPy. The product runs the same layers in C++."""

from collections.abc import Mapping
from types import ModuleType
from typing import Any

from gnuradio.vitals.physiology.network.model import LAYERS


def forward(weights: Mapping[str, Any], features: Any, xp: ModuleType) -> tuple[Any, Any]:
    """From [..., frames, features] to each frame's outputs and the window's. xp is the library."""
    *batch, n_frames, _ = features.shape
    state = features.reshape(*batch, n_frames // 2, -1) @ weights["in"] + weights["in_bias"]
    for i, dilation in enumerate(LAYERS):
        x = _normalised(state)
        if dilation:
            edge = xp.zeros_like(x[..., :dilation, :])
            padded = xp.concatenate([edge, x, edge], axis=-2)
            x = xp.concatenate(
                [padded[..., : -2 * dilation, :], x, padded[..., 2 * dilation :, :]], axis=-1
            )
        x = x @ weights[f"mix{i}"] + weights[f"bias{i}"]
        width = len(weights[f"out{i}"])
        first, second, third = (x[..., k * width : (k + 1) * width] for k in range(3))
        if dilation:
            x = first * second.clip(0, None)
        else:  # Linear attention, by which each beat is compared with the person's usual one.
            x = first @ (second.swapaxes(-1, -2) @ third / (n_frames // 2))
        state = state + x @ weights[f"out{i}"]
    x = _normalised(state)
    frames = (x @ weights["frames"] + weights["frames_bias"]).reshape(*batch, n_frames, -1)
    return frames, x.mean(axis=-2) @ weights["window"] + weights["window_bias"]


def _normalised(x: Any) -> Any:
    return x * ((x * x).mean(axis=-1, keepdims=True) + 1e-4) ** -0.5

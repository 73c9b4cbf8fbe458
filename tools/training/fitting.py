"""Fits a network's weights to batches."""

import math
import sys
from collections.abc import Sequence

import numpy as np
import torch
from gnuradio.vitals.core.arrays import Real
from gnuradio.vitals.physiology.network.model import LAYERS, N_HARMONICS, N_PHASES, WAVES
from torch.nn.functional import binary_cross_entropy_with_logits as cross_entropy

from .batches import Batch
from .model import forward

_WIDTH, _GATES, _ATTENTION = 48, 32, 32
_RATE = 4e-3
_UPSIDE_DOWN = 0.03  # What it costs to take breathing out for breathing in.


def fit(
    batches: Sequence[Batch], n_steps: int, purpose: str, start: dict[str, Real] | None = None
) -> dict[str, Real]:
    """start holds weights to carry on from."""
    torch.manual_seed(0)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    weights = _first_weights(batches[0].features.shape[-1])
    for name, values in (start or {}).items():
        weights[name].data.copy_(torch.from_numpy(values))
    hidden = [x for name, x in weights.items() if name.startswith(("mix", "out"))]
    others = [x for name, x in weights.items() if not name.startswith(("mix", "out"))]
    optimisers = (
        torch.optim.Muon(hidden, _RATE, weight_decay=0.03, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(others, _RATE, weight_decay=0.0),
    )
    rng, losses = np.random.default_rng(0), []
    order = np.concatenate(
        [rng.permutation(len(batches)) for _ in range(n_steps // len(batches) + 1)]
    )
    for step, index in enumerate(order[:n_steps], 1):
        features, phases, people = (torch.from_numpy(x).float() for x in batches[index])
        loss = _loss(weights, features, phases, people, purpose)
        loss.backward()
        torch.nn.utils.clip_grad_norm_(weights.values(), 1.0)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = _RATE * min(step / 100, 1, 1.5 * (1 - step / n_steps))
            optimiser.step()
            optimiser.zero_grad()
        losses.append(loss.item())
        if step % 500 == 0:
            print(f"{purpose}: step {step}, loss {np.mean(losses[-500:]):.3f}", file=sys.stderr)
    return {name: x.detach().numpy().astype(np.float16) for name, x in weights.items()}


def _first_weights(n_features: int) -> dict[str, torch.Tensor]:
    weights = {}

    def add(name: str, bias: str | None, n_in: int, n_out: int, gain: float = 1.0) -> None:
        weights[name] = gain / math.sqrt(n_in) * torch.randn(n_in, n_out)
        weights.update({bias: torch.zeros(n_out)} if bias else {})

    add("in", "in_bias", 2 * n_features, _WIDTH)
    for i, dilation in enumerate(LAYERS):
        n_in, n_out, width = (3, 2, _GATES) if dilation else (1, 3, _ATTENTION)
        add(f"mix{i}", f"bias{i}", n_in * _WIDTH, n_out * width)
        add(f"out{i}", None, width, _WIDTH, 0.3)
    add("frames", "frames_bias", _WIDTH, 2 * (2 * N_HARMONICS + 1), 0.1)
    add("window", "window_bias", _WIDTH, 2, 0.1)
    return {name: x.requires_grad_() for name, x in weights.items()}


@torch.compile(dynamic=False)
def _loss(
    weights: dict[str, torch.Tensor],
    features: torch.Tensor,
    phases: torch.Tensor,
    people: torch.Tensor,
    purpose: str,
) -> torch.Tensor:
    halved = {name: x.bfloat16() for name, x in weights.items()}
    frames, window = (x.float() for x in forward(halved, features.bfloat16(), torch))
    harmonics, is_cycling = frames[..., :-1], phases.isfinite()
    spread = (harmonics @ torch.from_numpy(WAVES)).logsumexp(-1) - math.log(N_PHASES)

    def surprise(turns: torch.Tensor) -> torch.Tensor:
        """Where there is no cycle, every phase is as likely as any other."""
        angles = 2 * math.pi * turns.nan_to_num()[..., None] * torch.arange(1, N_HARMONICS + 1)
        waves = torch.cat([angles.cos(), angles.sin()], -1) * is_cycling[..., None]
        return (spread - (harmonics * waves).sum(-1)).mean(-1)

    each = surprise(phases)
    if purpose == "breath":  # Whether the chest comes or goes cannot always be told.
        each = each.minimum(surprise(phases + 0.5) + _UPSIDE_DOWN)
    each = each + 0.5 * cross_entropy(frames[..., -1], is_cycling.float(), reduction="none").mean(
        -1
    )
    counting = cross_entropy(window, people.nan_to_num(), people.isfinite().float())
    # Of two people, neither's cycle is the right one.
    return (each * (people[:, 1] != 1)).mean() + 0.5 * counting

"""Fits the confidence of a network's rates, on scenes that it was not trained on."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
from gnuradio.vitals._native import kernel
from gnuradio.vitals.core.arrays import Real
from gnuradio.vitals.physiology.echo import SHORTEST_S, features_of
from gnuradio.vitals.physiology.events import rate_bpm
from gnuradio.vitals.physiology.network.cycles import BREATH, HEART, CycleTracker
from gnuradio.vitals.physiology.network.model import opinion_of
from gnuradio.vitals.targets.trace import TRACE_RATE
from scipy.optimize import minimize
from scipy.special import expit

from .scenes import COMPARABLE_DB, example

# Whether each feature may speak for a rate, or against it.
_FOR, _AGAINST, _EITHER = (0, None), (None, 0), (None, None)
_BOUNDS = _EITHER, _FOR, _FOR, _FOR, _FOR, _AGAINST, _AGAINST, _FOR, _AGAINST
N_FEATURES = len(_BOUNDS)

_DURATION_S = 44


def outcomes(purpose: str, seed: int) -> Iterator[list[float]]:
    """For each second of a scene: whether the rate was right, and its features."""
    family = "link" if purpose == "breath" and seed % 3 == 0 else purpose
    scene = example(np.random.default_rng([seed, 3]), _DURATION_S + 2, family)
    # Other checks see to an empty room, a second person and a held breath.
    is_held = purpose == "breath" and scene.body and scene.body.person.holds
    if not scene.body or is_held or scene.rival_db < COMPARABLE_DB:
        return
    rhythm, truth = HEART if purpose == "heart" else BREATH, np.empty(0)
    if purpose == "breath":
        truth = np.array(scene.body.breath_times(_DURATION_S))
    elif scene.body.person.heart_mm:
        truth = np.array(scene.body.beat_times(_DURATION_S))
    signal = kernel.ddc(scene.samp_rate, 0.0, TRACE_RATE).process(scene.samples)
    tracker = CycleTracker(rhythm)
    for t in range(SHORTEST_S + 1, _DURATION_S):
        seen = features_of(signal[: t * TRACE_RATE], 0.4 * min(scene.samp_rate, TRACE_RATE), t)
        opinion = opinion_of(purpose, seen.heart() if purpose == "heart" else seen.breath())
        cycles = tracker.update(opinion, t, t)
        true_bpm = rate_bpm(truth, t, rhythm.window_s) or np.nan
        tolerance = max(5, 0.1 * true_bpm) if purpose == "heart" else 3
        if len(cycles.times) > 2:
            yield [abs(cycles.rate_bpm - true_bpm) <= tolerance, *cycles.features]


def confidence_weights(rows: Iterable[list[float]]) -> Real:
    table = np.array(list(rows), float)
    is_right, features = table[:, 0], table[:, 1:]

    def loss(weights: Real) -> float:
        logits = features @ weights
        return np.mean(np.logaddexp(0, logits) - is_right * logits) + 1e-4 * np.sum(
            weights[1:] ** 2
        )

    return minimize(loss, np.zeros(N_FEATURES), bounds=_BOUNDS).x


def reliability(rows: Iterable[list[float]], weights: Real) -> Iterator[str]:
    """Lines that set the stated confidence beside the measured share of right rates."""
    table = np.array(list(rows), float)
    stated = expit(table[:, 1:] @ weights)
    for low, high in pairwise((0, 0.5, 0.9, 0.99, 1)):
        inside = (stated > low) & (stated <= high)
        shares = f"stated {stated[inside].mean():.3f}, measured {table[inside, 0].mean():.3f}"
        yield f"{low} to {high}: {inside.sum()} s, {shares}"

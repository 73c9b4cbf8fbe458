"""Scenes as a network sees them, beside what it should say."""

from typing import NamedTuple

import numpy as np
from gnuradio.vitals._native import kernel
from gnuradio.vitals.core.arrays import Real
from gnuradio.vitals.physiology.network.features import BREATH_RATE, HEART_RATE, EchoFeatures
from gnuradio.vitals.targets.trace import TRACE_RATE

from .scenes import COMPARABLE_DB, Example, example

SIZE = 16
_DURATIONS_S = 8, 16, 32, 32


class Batch(NamedTuple):
    features: Real  # [scenes, frames, features]
    phases: Real  # [scenes, frames], in turns since the last event; NaN where there is no cycle.
    people: Real  # [scenes, 2]: whether there is somebody, and whether two; NaN for either.


def batch(purpose: str, seed: int) -> Batch:
    rng = np.random.default_rng([seed, ("breath", "heart", "link").index(purpose)])
    duration_s = _DURATIONS_S[seed % len(_DURATIONS_S)]
    rows = [_row(example(rng, duration_s + 2, purpose), duration_s, purpose) for _ in range(SIZE)]
    return Batch(*(np.array(column, np.float16) for column in zip(*rows, strict=True)))


def _row(scene: Example, duration_s: int, purpose: str) -> tuple[Real, Real, Real]:
    signal = kernel.ddc(scene.samp_rate, 0.0, TRACE_RATE).process(scene.samples)
    signal = signal[: duration_s * TRACE_RATE]
    seen = EchoFeatures(signal, 0.4 * min(scene.samp_rate, TRACE_RATE))
    features, rate = (
        (seen.heart(), HEART_RATE) if purpose == "heart" else (seen.breath(), BREATH_RATE)
    )
    t = (len(signal) - 1) / TRACE_RATE - np.arange(len(features))[::-1] / rate
    is_two = scene.rival_db < COMPARABLE_DB
    is_either = not is_two and scene.rival_db < 2 * COMPARABLE_DB
    person = scene.body and scene.body.person
    is_lifeless = person and person.holds and not person.heart_mm
    people = np.array([np.nan if is_lifeless else bool(person), np.nan if is_either else is_two])
    return features, np.where(is_two, np.nan, _phases(scene, t, purpose)), people


def _phases(scene: Example, t: Real, purpose: str) -> Real:
    body = scene.body
    if body is None or (purpose == "heart" and not body.person.heart_mm):
        return np.full(len(t), np.nan)
    events = (body.beat_times if purpose == "heart" else body.breath_times)(t[-1] + 60)
    counts = np.interp(t, [2 * events[0] - events[1], *events], np.arange(-1, len(events)))
    for start, end in body.person.holds if purpose != "heart" else ():
        # The cycle in which the breath is held has no even pace.
        counts[np.floor(counts) == np.searchsorted(events, (start + end) / 2) - 1] = np.nan
    return counts % 1

"""How often simulated people who share a CW radar get rates, and how often those are wrong."""

from typing import Any

import numpy as np
from gnuradio import vitals
from gnuradio.vitals.simulation.array import array_samples_of, array_truth_of
from gnuradio.vitals.simulation.scenes import ArrayScene, ArrayVisitor

DURATION_S, SETTLED_S, N_SEEDS, RATE = 80, 30, 8, 100
RATES = ("breath_rate_bpm", "breaths", 30, 3), ("heart_rate_bpm", "beats", 10, 5)
# The people's angles, and the radar.
CASES: dict[str, tuple[tuple[float, ...], dict[str, Any]]] = {
    "3 people, 4 unequal antennas": ((-40, 0, 35), {"gains": (1, 0.6j, -1.3, 0.8 - 0.5j)}),
    "2 people 10 degrees apart, 4 antennas": ((10, 20), {}),
    "2 people, 2 antennas": ((-15, 20), {"n_antennas": 2}),
    "2 people at one angle, 4 antennas": ((10, 10), {}),
    "2 people, 1 antenna": ((0, 0), {"n_antennas": 1}),
}


def is_right(reading: dict[str, Any], truth: dict[str, Any]) -> bool:
    for key, events, window_s, limit in RATES:
        times = [t for t in truth[events] if reading["t"] - window_s <= t <= reading["t"]]
        if reading[key] and abs(reading[key] - 60 / np.mean(np.diff(times))) > limit:
            return False
    return True


def tally(angles: tuple[float, ...], seed: int, **radar: Any) -> np.ndarray:
    """Settled readings with a rate, and those of them whose rates are not all one person's."""
    rng = np.random.default_rng(seed)
    people = tuple(
        ArrayVisitor(
            angle_deg=angle,
            range_m=rng.uniform(1, 1.4),
            heart_bpm=rng.uniform(52, 105),
            breath_bpm=rng.uniform(10, 20),
        )
        for angle in angles
    )
    scene = ArrayScene(people=people, samp_rate=RATE, seed=seed, **radar)
    samples = np.concatenate(list(array_samples_of(scene, DURATION_S)))
    analyze = vitals.analyze_array if scene.n_antennas > 1 else vitals.analyze
    given = [
        record
        for record in analyze(samples, RATE, scene.carrier_hz)
        if record["type"] == "reading" and record["t"] > SETTLED_S
        if record["breath_rate_bpm"] or record["heart_rate_bpm"]
    ]
    truths = array_truth_of(scene, DURATION_S)["subjects"]
    return np.array([len(given), sum(not any(is_right(r, t) for t in truths) for r in given)])


def main() -> None:
    print("crowds: the share of each person's seconds with a rate, and of those that are wrong")
    carriers_hz = 2.4e9, 5.8e9, 24e9
    print(f"{'':40}", *(f"{hz / 1e9:>10g} GHz" for hz in carriers_hz))
    for name, (angles, radar) in CASES.items():
        cells = []
        for hz in carriers_hz:
            given, wrong = sum(
                tally(angles, seed, carrier_hz=hz, **radar) for seed in range(N_SEEDS)
            )
            seconds = N_SEEDS * (DURATION_S - SETTLED_S) * len(angles)
            cells.append(f"{given / seconds:7.0%},{wrong / max(given, 1):6.1%}")
        print(f"{name:40}", *cells, flush=True)

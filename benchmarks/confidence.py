"""Checks the heart rate's confidence against measured errors, in simulation.

With --fit it prints new weights for physiology/heart/beat_tracker.py, from other scenes than
those of the check.
"""

import argparse
from itertools import pairwise
from multiprocessing import Pool

import numpy as np
from gnuradio.vitals.core.arrays import Real
from gnuradio.vitals.physiology.breathing.peaks import BreathFinder, wave_of
from gnuradio.vitals.physiology.echo import Echo
from gnuradio.vitals.physiology.events import HEART_WINDOW_S, rate_bpm
from gnuradio.vitals.physiology.heart.beat_tracker import BeatTracker, confidence_of, features_of
from gnuradio.vitals.simulation.cw import samples_of, truth_of
from gnuradio.vitals.simulation.scenes import Person, Scene
from gnuradio.vitals.targets.demodulator import PhaseDemodulator
from gnuradio.vitals.targets.epochs import Epochs
from gnuradio.vitals.targets.locator import RADAR_LEAD_S
from scipy.optimize import minimize

DURATION_S = 70
EDGES = (0, 0.2, 0.5, 0.8, 0.95, 0.99, 1)


def offers(seed: int) -> list[list[float]]:
    """For each second of a random scene near the limit: whether it was right, and its features."""
    rng = np.random.default_rng(seed)
    has_heart = rng.random() > 0.15
    person = Person(
        heart_bpm=np.exp(rng.uniform(np.log(42), np.log(170))),
        breath_bpm=np.exp(rng.uniform(np.log(6), np.log(35))),
        heart_mm=rng.uniform(0.08, 0.3) * has_heart,
        sound_um=5 * has_heart,
        irregularity=rng.choice([0.008, 0.02, 0.04, 0.2], p=[0.35, 0.3, 0.15, 0.2]),
    )
    carrier_hz = rng.choice([2.4e9, 5.8e9, 24e9])
    snr_db = rng.uniform(40, 62) - 20 * np.log10(carrier_hz / 5.8e9)
    scene = Scene(people=(person,), samp_rate=100, carrier_hz=carrier_hz, snr_db=snr_db, seed=seed)
    samples = np.concatenate(list(samples_of(scene, DURATION_S)))
    # Real receivers add flicker noise and clicks, which the simulator does not.
    noise = np.median(np.abs(np.diff(samples, 2))) / 2
    white = rng.standard_normal(2 * len(samples)).view(complex)
    samples += noise * rng.choice([0, 0.1, 0.5]) * np.cumsum(white)
    samples += noise * rng.choice([0, 0, 10]) * white * (rng.random(len(samples)) < 0.01)
    beats = np.array(truth_of(scene, DURATION_S)["subjects"][0]["beats"])

    rows = []
    for trace in map(
        PhaseDemodulator(100, carrier_hz, "circle").trace, Epochs(100, RADAR_LEAD_S).cut(samples)
    ):
        if trace.duration_s < 6:
            tracker, finder = BeatTracker(), BreathFinder()
            continue
        rate = tracker.update(Echo(trace), finder.update(*wave_of(trace)), np.empty(0)).rate_bpm
        truth = rate_bpm(beats, trace.t, HEART_WINDOW_S)
        if rate and truth:
            is_right = has_heart and abs(rate - truth) <= max(5, 0.1 * truth)
            rivals = tracker.movement
            rows.append([is_right, *features_of(rivals.best, rivals.margin, trace.t)])
    return rows


def gather(seeds: range) -> tuple[Real, Real]:
    with Pool() as pool:
        table = np.array([row for rows in pool.map(offers, seeds) for row in rows])
    return table[:, 0], table[:, 1:]


def fit() -> None:
    right, features = gather(range(1000, 1400))

    def loss(weights: Real) -> float:
        logits = features @ weights
        return np.mean(np.logaddexp(0, logits) - right * logits) + 1e-5 * np.sum(weights[1:] ** 2)

    print(minimize(loss, np.zeros(features.shape[1])).x.round(2).tolist())


def main() -> None:
    right, features = gather(range(120))
    confidence = np.array([confidence_of(row) for row in features])
    print("confidence     seconds   stated   measured")
    for low, high in pairwise(EDGES):
        inside = (confidence > low) & (confidence <= high)
        stated, measured = confidence[inside].mean(), right[inside].mean()
        print(f"{low:.2f} to {high:.2f}  {inside.sum():8}  {stated:7.3f}  {measured:9.3f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fit", action="store_true")
    fit() if parser.parse_args().fit else main()

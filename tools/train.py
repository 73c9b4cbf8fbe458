"""Trains the two networks of physiology/network on the simulator, and fits their confidences.

Everything is seeded. No recording is read. It needs PyTorch 2.9 or later, a C++ compiler and 6 GB
of memory, and takes about an hour on two cores that have bfloat16 arithmetic.
"""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # Before NumPy is imported.

import numpy as np
from gnuradio.vitals.physiology.network.model import WEIGHTS, weights_of
from training.batches import batch
from training.calibration import N_FEATURES, confidence_weights, outcomes, reliability

# Each stage of training: its steps, and how many batches of each family of scenes it draws on.
_STAGES = {
    "heart": [(24_000, {"heart": 3200})],
    "breath": [(16_000, {"breath": 3000}), (10_000, {"breath": 3000, "link": 2000})],
}
_CALIBRATION_SCENES, _CHECK_SEEDS = 500, range(1000, 1150)


def train(purpose: str, only_confidence: bool) -> None:
    if only_confidence:
        with np.load(WEIGHTS / f"{purpose}.npz") as file:
            weights = dict(file)
    else:
        from training.fitting import fit

        weights = {}
        for n_steps, families in _STAGES[purpose]:
            batches = [batch(family, seed) for family, n in families.items() for seed in range(n)]
            weights = fit(batches, n_steps, purpose, weights)
    save(purpose, weights | {"confidence": np.zeros(N_FEATURES)})
    rows = (row for seed in range(_CALIBRATION_SCENES) for row in outcomes(purpose, seed))
    save(purpose, weights | {"confidence": confidence_weights(rows)})
    rows = (row for seed in _CHECK_SEEDS for row in outcomes(purpose, seed))
    print(purpose, *reliability(rows, weights_of(purpose)["confidence"]), sep="\n")


def save(purpose: str, weights: dict[str, np.ndarray]) -> None:
    np.savez_compressed(WEIGHTS / f"{purpose}.npz", **weights)
    weights_of.cache_clear()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=_STAGES, help="one of the networks (default: both)")
    parser.add_argument("--confidence", action="store_true", help="fit only the confidences again")
    args = parser.parse_args()
    jobs = [(purpose, args.confidence) for purpose in ([args.only] if args.only else _STAGES)]
    # Not a multiprocessing.Pool, whose workers may not start PyTorch's compilers.
    with ProcessPoolExecutor(len(jobs), get_context("spawn")) as pool:
        for done in [pool.submit(train, *job) for job in jobs]:
            done.result()


if __name__ == "__main__":
    main()

"""Compares the subspace estimator with MUSIC in vectorised NumPy, from samples to spectrum.

NumPy is given its steering matrix ready made, stays real for a real signal, and projects on
the small signal subspace. It does not refine and rank the peaks, which the estimator does.
"""

from functools import partial

import numpy as np
from gnuradio.vitals import kernel
from gnuradio.vitals.core.arrays import Real, Samples
from numpy.lib.stride_tricks import sliding_window_view
from timing import against, cpu_seconds_each, each_vector_unit

RATE, N_SAMPLES, LOW_HZ, HIGH_HZ = 20, 300, 0.7, 3.0
ORDER, N_SIGNALS, N_BINS = 100, 8, 1024
TARGET = 5

GRID_HZ = np.linspace(LOW_HZ, HIGH_HZ, N_BINS)
STEERING = np.exp(-2j * np.pi / RATE * np.outer(GRID_HZ, np.arange(ORDER))) / np.sqrt(ORDER)


def numpy_music_db(x: Samples) -> Real:
    snapshots = sliding_window_view(x - x.mean(), ORDER).copy()
    covariance = snapshots.T @ snapshots.conj()
    signals = np.linalg.eigh(covariance + covariance[::-1, ::-1].conj())[1][:, -N_SIGNALS:]
    return -10 * np.log10(1 - np.sum(np.abs(STEERING @ signals) ** 2, axis=1))


def main() -> None:
    t = np.arange(N_SAMPLES) / RATE
    noise = np.random.default_rng(0).standard_normal(2 * N_SAMPLES).view(complex)
    iq = np.exp(2j * np.pi * 1.2 * t) + 0.5 * np.exp(2j * np.pi * 2.1 * t) + 0.1 * noise
    iq = iq.astype(np.complex64).astype(complex)  # What the estimator sees.
    estimator = kernel.subspace_estimator(
        RATE, LOW_HZ, HIGH_HZ, order=ORDER, n_signals=N_SIGNALS, n_bins=N_BINS
    )
    print(f"music: {ORDER} x {ORDER} covariance, {N_BINS} frequencies; CPU-microseconds a spectrum")
    print(f"{'vectors':<10}{'signal':<9}{'differs, dB':>12}{'NumPy':>8}{'ours':>7}", end="")
    print(f"{'ratio':>8}{'target':>8}")
    for unit in each_vector_unit():
        for name, x in ("complex", iq), ("real", iq.real):
            error_db = np.abs(estimator.estimate(x).spectrum_db - numpy_music_db(x)).max()
            calls = partial(numpy_music_db, x), partial(estimator.estimate, x)
            peer, ours = cpu_seconds_each(calls, rounds=50)
            print(
                f"{unit:<10}{name:<9}{error_db:>12.0e}{1e6 * peer:>8.0f}{1e6 * ours:>7.0f}", end=""
            )
            print(against(peer / ours, TARGET))


if __name__ == "__main__":
    main()

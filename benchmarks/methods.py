"""Every heart-rate method on the same simulated people, beside the published chain."""

import logging
from multiprocessing import Pool

import numpy as np
from gnuradio import vitals
from gnuradio.vitals.core.arrays import Complex, Real
from gnuradio.vitals.core.choices import METHODS
from gnuradio.vitals.dsp.rates import band_pass, fft_hz
from gnuradio.vitals.physiology.events import HEART_WINDOW_S, rate_bpm
from gnuradio.vitals.simulation.cw import samples_of, truth_of
from gnuradio.vitals.simulation.scenes import Person, Scene

DURATION_S, SETTLE_S, N_PEOPLE = 90, 20, 12
SECONDS = range(SETTLE_S, DURATION_S)
PUBLISHED = "published chain"
GROUPS = {"clear": (75, 0.015), "noisy": (50, 0.015), "irregular": (75, 0.2)}


def published_chain(samples: Complex, scene: Scene) -> list[float]:
    """Arctangent, band-pass and the highest FFT peak, with no test of whether it is a heart."""
    slow = vitals.kernel.ddc(scene.samp_rate, 0, 20).process(samples)
    x = vitals.kernel.arctan_demod(20).process(slow).astype(float)
    windows = (band_pass(x[20 * (t - 12) : 20 * t], 20, 0.8, 2.5) for t in SECONDS)
    return [60 * fft_hz(window, 20, 0.8, 2.5) for window in windows]


def rates(case: tuple[str, int]) -> Real:
    """Rows of heart rates: the truth, the published chain, and each method."""
    (snr_db, irregularity), rng = GROUPS[case[0]], np.random.default_rng(case[1])
    person = Person(
        heart_bpm=rng.uniform(50, 120),
        breath_bpm=rng.uniform(9, 22),
        heart_mm=rng.uniform(0.1, 0.4),
        irregularity=irregularity,
    )
    scene = Scene(people=(person,), snr_db=snr_db, seed=case[1])
    samples = np.concatenate(list(samples_of(scene, DURATION_S)))
    beats = np.array(truth_of(scene, DURATION_S)["subjects"][0]["beats"])
    rows = [[rate_bpm(beats, t, HEART_WINDOW_S) for t in SECONDS], published_chain(samples, scene)]
    for method in METHODS:
        records = vitals.analyze(samples, scene.samp_rate, scene.carrier_hz, method=method)
        given = {r["t"]: r["heart_rate_bpm"] for r in records if r["type"] == "reading"}
        rows.append([given[t] for t in SECONDS])
    return np.array(rows, float)


def figures(given: Real, truth: Real) -> str:
    errors = np.abs(given - truth)[np.isfinite(given)]
    if not len(errors):
        return f"{0:10.0%}{'-':>7}{'-':>7}"
    is_wrong = errors > np.maximum(5, 0.1 * truth[np.isfinite(given)])
    return f"{len(errors) / len(truth):10.0%}{errors.mean():7.1f}{is_wrong.mean():7.1%}"


def main() -> None:
    logging.disable(logging.WARNING)  # PSNS has no loopback here.
    with Pool() as pool:
        tables = [np.hstack(pool.map(rates, [(g, i) for i in range(N_PEOPLE)])) for g in GROUPS]
    print(f"methods: {N_PEOPLE} people; seconds with a heart rate, error in bpm, rates wrong")
    print(f"{'':16}" + "".join(f"{group:>24}" for group in GROUPS))
    for row, name in enumerate((PUBLISHED, *METHODS), 1):
        print(f"{name:16}" + "".join(figures(table[row], table[0]) for table in tables))

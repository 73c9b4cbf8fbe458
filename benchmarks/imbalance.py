"""How well a simulated receiver's unequal I and Q are measured, and what correcting them gains."""

from itertools import product

import numpy as np
from gnuradio import vitals
from gnuradio.vitals.core.units import radians_per_metre
from gnuradio.vitals.frontends.calibration.iq import IqCalibration, by_ellipse

RATE, DURATION_S, SNR_DB = 100, 60, 30
GAINS_DB, PHASES_DEG = (-3, 0, 3), (-60, -30, 0, 30, 60)
STARTS_RAD = np.linspace(0, np.pi, 6, endpoint=False)
SWING = np.sin(2 * np.pi * 0.2 * np.arange(DURATION_S * RATE) / RATE) / 2
CM_RAD = 0.01 * radians_per_metre(2.4e9)
# What is measured afterwards: its span, its SNR, and how the arc's centre is found.
MOVEMENTS = {
    "as long an arc": (1.2 * np.pi, SNR_DB, "circle"),
    "1 cm at 2.4 GHz, centre known": (CM_RAD, SNR_DB, "offset"),
    "1 cm, centre fitted": (CM_RAD, SNR_DB, "circle"),
    "1 cm, centre fitted, 50 dB": (CM_RAD, 50, "circle"),
}
RNG = np.random.default_rng(0)


def received(x: np.ndarray, gain: float, phase_deg: float, snr_db: float) -> np.ndarray:
    noise = RNG.standard_normal(2 * len(x)).view(complex) * np.sqrt((1 + gain**2) / 4)
    return np.cos(x) + 1j * gain * np.sin(x + np.radians(phase_deg)) + noise / 10 ** (snr_db / 20)


def size_error(samples: np.ndarray, x: np.ndarray, method: str) -> float:
    demod = vitals.kernel.arctan_demod(RATE, 0.0, method, window_s=DURATION_S)
    demod.process(samples.astype(np.complex64))
    return abs(abs(np.polyfit(x, demod.replay(samples.astype(np.complex64)), 1)[0]) - 1)


def main() -> None:
    misses, errors = [], {name: [] for name in MOVEMENTS}
    for gain_db, phase_deg, start in product(GAINS_DB, PHASES_DEG, STARTS_RAD):
        gain = 10 ** (gain_db / 20)
        found = by_ellipse(
            [received(start + 1.2 * np.pi * SWING, gain, phase_deg, SNR_DB)]
        ).imbalance
        misses.append((abs(found.gain / gain - 1), abs(found.phase_deg - phase_deg)))
        for name, (span, snr_db, method) in MOVEMENTS.items():
            samples = received(x := start + 1 + span * SWING, gain, phase_deg, snr_db)
            corrected = IqCalibration(found, 0).correct(samples)
            errors[name].append([size_error(s, x, method) for s in (samples, corrected)])

    worst = np.max(misses, axis=0)
    print(f"imbalance: {len(misses)} arcs of 60 % of a turn, {DURATION_S} s at {SNR_DB} dB")
    print(f"worst gain {worst[0]:.2%} (target: 1 %), phase {worst[1]:.2f} deg (target: 0.5)")
    for name, pairs in errors.items():
        (before, after), most = np.mean(pairs, axis=0), np.max(pairs, axis=0)[1]
        print(f"displacement of {name}: {before:.1%} off, then {after:.2%} (at most {most:.2%})")

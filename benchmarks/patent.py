"""The two experiments of Boric-Lubecke 2008 ([0232-0233] and [0107-0110]), on our simulator.

An SNR is that of one person at one antenna, from 0.8 to 2 Hz. The plots in docs/ are redrawn.
"""

from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio.vitals.core.choices import FALSE_ALARM, SEPARATIONS
from gnuradio.vitals.core.errors import require
from gnuradio.vitals.simulation.cw import samples_of, truth_of
from gnuradio.vitals.simulation.scenes import Person, Scene
from gnuradio.vitals.targets.array.doa import ramps
from gnuradio.vitals.targets.array.estimators import PersonCounter
from gnuradio.vitals.targets.array.source_finder import HEART_HZ, signatures_of
from scipy.signal import find_peaks, periodogram

RATE, SNRS_DB = 20, range(-20, 21, 5)
N_ROOMS, COUNT_S, APART_DEG, TARGET = 300, 15, 30, 0.95
N_PEOPLE, N_REPEATS, PAIR_S, WRONG_BPM = 10, 5, 35, 3
# Antennas, the test's form, and whether people breathe, which spills into the band and helps.
COUNTERS = {
    "4 antennas": (4, "fft", True),
    "4, exact form": (4, "exact", True),
    "4, breath held": (4, "fft", False),
    "2 antennas": (2, "fft", True),
    "1 antenna": (1, "fft", True),
}
IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"


def person(seed: int, duration_s: float, breathes: bool) -> tuple[np.ndarray, float]:
    """An echo at 0 dB over noise of unit power, and its heart rate."""
    rng = np.random.default_rng(seed)
    body = Person(
        heart_bpm=rng.uniform(64, 112),  # The band then holds no harmonic.
        breath_bpm=rng.uniform(9, 22),
        breath_mm=rng.uniform(3, 8) * breathes,
        range_m=rng.uniform(1, 1.1),
    )
    quiet = {"snr_db": 300, "leakage_db": -300, "clutter_db": -300, "phase_noise_dbc": -300}
    scene = Scene(people=(body,), samp_rate=RATE, carrier_hz=2.4e9, seed=seed, **quiet)
    echo = np.concatenate(list(samples_of(scene, duration_s))).astype(complex)
    hz, power = periodogram(echo, RATE, "hann", return_onesided=False)
    level = power[(np.abs(hz) >= HEART_HZ[0]) & (np.abs(hz) <= HEART_HZ[1])].mean() * RATE
    beats = truth_of(scene, duration_s)["subjects"][0]["beats"]
    return (echo - echo.mean()) / np.sqrt(level), 60 / np.mean(np.diff(beats))


def noise(rng: np.random.Generator, n: int, width: int) -> np.ndarray:
    return rng.standard_normal((n, 2 * width)).view(complex) / np.sqrt(2)


def rooms(breathes: bool) -> Iterator[tuple[int, np.ndarray]]:
    """Equally many with 0, 1 and 2 people, at four antennas half a wavelength apart."""
    rng = np.random.default_rng(0)
    for room in range(N_ROOMS):
        angles = rng.uniform(-60, 60, 2)
        while np.ptp(angles) < APART_DEG:
            angles = rng.uniform(-60, 60, 2)
        steering = ramps(4, np.pi * np.sin(np.radians(angles)))
        signal = np.zeros((COUNT_S * RATE, 4), complex)
        for i in range(room % 3):
            signal += np.outer(person(2 * room + i, COUNT_S, breathes)[0], steering[:, i])
        yield room % 3, signal


def counting() -> dict[str, list[float]]:
    """The share of rooms that are counted rightly."""
    rng, scenes = (
        np.random.default_rng(1),
        {breathes: list(rooms(breathes)) for breathes in (True, False)},
    )
    right: dict[str, list[float]] = {}
    for name, (width, form, breathes) in COUNTERS.items():
        for snr_db in SNRS_DB:
            hits = []
            for count, signal in scenes[breathes]:
                samples = 10 ** (snr_db / 20) * signal[:, :width] + noise(rng, len(signal), width)
                counter = PersonCounter(RATE, width, COUNT_S, FALSE_ALARM, 20, form)
                hits.append(counter.process(samples)[-1]["count"] == count)
            right.setdefault(name, []).append(np.mean(hits))
    return right


def peaks_bpm(signal: np.ndarray, count: int) -> list[float]:
    hz, power = periodogram(signal, RATE, "hann", 4096, return_onesided=False)
    hz, power = hz[1:2048], power[1:2048] + power[:2048:-1]
    peaks = [i for i in find_peaks(power)[0] if 0.75 <= hz[i] <= 2]
    return [60 * hz[i] for i in sorted(peaks, key=lambda i: -power[i])[:count]]


def separating(breathes: bool) -> dict[str, list[float]]:
    """Without breathing, the share of runs in which either heart rate is wrong. With it, the
    median of how much of one person is left in the other, in dB.
    """
    rng = np.random.default_rng(2)
    people = [person(1000 + i, PAIR_S, breathes) for i in range(N_PEOPLE)]
    mixing = np.array([[1, 1], [1, -1]])
    results: dict[str, list[float]] = {}
    for snr_db in SNRS_DB:
        runs: dict[str, list[float]] = {}
        for pair in list(combinations(people, 2)) * N_REPEATS:
            echoes, rates = zip(*pair, strict=True)
            samples = 10 ** (snr_db / 20) * np.column_stack(echoes) @ mixing.T
            samples += noise(rng, len(samples), 2)
            found = {}
            for name in SEPARATIONS:
                weights = np.linalg.pinv(signatures_of(samples, RATE, 2, name))
                if breathes:
                    gains = np.abs(weights @ mixing) ** 2 * np.var(echoes, axis=1)
                    left = min(
                        max(g[0, 1] / g[0, 0], g[1, 0] / g[1, 1]) for g in (gains, gains[::-1])
                    )
                    runs.setdefault(name, []).append(10 * np.log10(left))
                else:
                    found[name] = [peaks_bpm(output, 1)[0] for output in weights @ samples.T]
            found |= {} if breathes else {"one antenna": peaks_bpm(samples[:, 0], 2)}
            for name, bpm in found.items():
                runs.setdefault(name, []).append(
                    np.abs(np.sort(bpm) - np.sort(rates)).max() > WRONG_BPM
                )
        for name, values in runs.items():
            results.setdefault(name, []).append((np.median if breathes else np.mean)(values))
    return results


def show(axes: Any, title: str, label: str, curves: dict[str, list[float]]) -> None:
    print(f"\n{title}: {label}\n{'SNR/dB':18}", *(f"{snr:6d}" for snr in SNRS_DB))
    for (name, values), marker in zip(curves.items(), "os^vx", strict=False):
        print(f"{name:18}", *(f"{value:6.2f}" for value in values))
        axes.plot(SNRS_DB, values, marker=marker, markersize=4, label=name)
    axes.set(title=title, xlabel="SNR at each antenna, 0.8 to 2 Hz (dB)", ylabel=label)
    axes.grid(alpha=0.3)
    axes.legend()


def main() -> None:
    figure = require("matplotlib.figure", "drawing the plots").Figure
    IMAGES.mkdir(exist_ok=True)
    right = counting()
    counts = figure((6, 3.8), layout="constrained")
    show(counts.subplots(), "0, 1 or 2 simulated people in 15 s", "share counted rightly", right)
    counts.savefig(IMAGES / "counting.png")
    at_10_db = right["4 antennas"][SNRS_DB.index(10)]
    verdict = "met" if at_10_db >= TARGET else "MISSED"
    print(f"four antennas at 10 dB: {at_10_db:.3f} (target: {TARGET})  {verdict}")

    pairs = figure((10, 3.8), layout="constrained")
    left, right_axes = pairs.subplots(1, 2)
    show(left, "Two simulated heartbeats", "share with a wrong rate", separating(False))
    show(right_axes, "The same people, breathing", "crosstalk (dB)", separating(True))
    pairs.savefig(IMAGES / "separation.png")

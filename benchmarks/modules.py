"""Radar modules on simulated people: AC coupling, hum, one channel, and rates in empty rooms."""

import logging
import sys
import time
from multiprocessing import Pool
from pathlib import Path
from typing import NamedTuple

import numpy as np
from gnuradio.vitals.core.arrays import Real

sys.path += [str(Path(__file__).resolve().parents[1] / name) for name in ("tests", "tests/modules")]

from module_support import trial_of, unguarded_readings
from setup_support import n_rates, tally

COUNTED_S = 20
EMPTY = "ac:corner=2", "ac:corner=20", "single", "single:corner=20"


class Case(NamedTuple):
    setup: str
    carrier_ghz: float = 10.525
    snr_db: float = 75
    breath_mm: float = 5
    start_s: int = 30
    n_people: int = 4
    is_plain: bool = False


CASES = (
    Case("ac:corner=2,hum=-300", is_plain=True),
    Case("ac:corner=2,hum=30"),
    Case("ac:corner=20"),
    Case("ac:corner=20", 24.125),
    Case("ac:corner=20", snr_db=60),
    Case("ac:corner=0.2,corner=5", snr_db=85, start_s=75),
    Case("ac:corner=2,corner=2", start_s=75),
    Case("single:hum=-300", n_people=12, is_plain=True),
    Case("single", 2.45, n_people=12),
    *(Case("single:corner=2", ghz, n_people=12) for ghz in (5.8, 10.525, 24.125)),
    Case("single:corner=2", breath_mm=2, n_people=12),
)


def rates(case: Case, seed: int) -> Real:
    room = {"carrier_hz": 1e9 * case.carrier_ghz, "snr_db": case.snr_db}
    start = case.start_s
    trial = trial_of(case.setup, start + COUNTED_S, seed, case.breath_mm, **room)
    some = unguarded_readings(trial, start) if case.is_plain else trial.readings(start=start)
    return tally(some, trial.subjects[0])


def invented(setup: str, seed: int) -> int:
    return n_rates(trial_of(setup, 60, seed, people=()).readings(start=0))


def hum_removed_db(mains_hz: float) -> float:
    humming, quiet = (
        trial_of(f"ac:corner=5,mains={mains_hz},hum={hum_db}", 20, 0, samp_rate=2000)
        for hum_db in (30, -300)
    )
    before, after = humming.samples - quiet.samples, humming.channels() - quiet.channels()
    return 10 * np.log10(np.var(before) / np.nanvar(after))


def speed(setup: str) -> float:
    trial = trial_of(setup, 40, 0, samp_rate=48_000)
    started = time.process_time()
    trial.channels()
    return 40 / (time.process_time() - started)


def main() -> None:
    logging.disable(logging.WARNING)  # Each plain mixer gives one.
    print(f"modules: breathing right, wrong; heart right, wrong; over {COUNTED_S} s of each person")
    with Pool() as pool:
        for case in CASES:
            tallies = pool.starmap(rates, [(case, seed) for seed in range(case.n_people)])
            shares = "".join(f"{share:7.1%}" for share in np.mean(tallies, axis=0))
            room = f"{case.carrier_ghz} GHz, {case.snr_db} dB, {case.breath_mm} mm"
            print(f"{shares}  {'plain chain on ' * case.is_plain}{case.setup}, {room}")
        counts = pool.starmap(invented, [(setup, seed) for setup in EMPTY for seed in range(4)])
    print(f"{sum(counts)} rates in {len(counts)} minutes of empty rooms")
    print(f"hum: at least {min(map(hum_removed_db, (49.5, 50.5, 59.5, 60.5))):.0f} dB removed")
    for setup in "ac:corner=2", "single:corner=2":
        print(f"{setup}: {speed(setup):.0f} times real time from 48 kS/s, on one core")

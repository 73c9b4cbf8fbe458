"""The special set-ups on simulated people: direction, cancellation, and rates in empty rooms."""

import sys
import time
from multiprocessing import Pool
from pathlib import Path

import numpy as np
from gnuradio import vitals
from gnuradio.vitals.core.arrays import Real
from gnuradio.vitals.simulation.scenes import ArrayVisitor

sys.path += [str(Path(__file__).resolve().parents[1] / name) for name in ("tests", "tests/setups")]

from setup_support import (
    NODE,
    SETTLE_S,
    UNSTEADY,
    Trial,
    n_rates,
    removed_db,
    tally,
    two_carriers_db,
)
from support import readings

DURATION_S, SEEDS = 60, range(12)
TARGET_DEG, TARGET_DB = 2, 20
HARDER = (
    "handheld:furniture=-10",
    "bistatic:modulation=1",
    f"{NODE},apart=10",
    f"{NODE},apart=30",
    "sway:sway_share=0.8",
    "sway:view=abdomen,breath_share=1",
)


def trial_of(setup: str, seed: int, angle_deg: float = 0.0) -> Trial:
    heart_bpm, breath_bpm = np.random.default_rng(seed).uniform((55, 10), (100, 20))
    person = ArrayVisitor(heart_bpm=heart_bpm, breath_bpm=breath_bpm, angle_deg=angle_deg)
    return Trial(setup, DURATION_S, people=(person,), seed=seed)


def all_readings(trial: Trial, start: float) -> list[dict]:
    stage, scene = trial.stage(), trial.scene
    if stage.n_outputs == 1:
        return trial.readings(start=start)
    place = {"carrier_hz": scene.carrier_hz, "spacing_m": scene.line_pitch_m}
    return readings(vitals.analyze_array(trial.channels(), stage.out_rate, **place), start)


def angle_errors(seed: int) -> Real:
    angle_deg = np.linspace(-60, 60, len(SEEDS))[seed]
    trial = trial_of(f"switched:order={('start', 'idle')[seed % 2]}", seed, angle_deg)
    return np.array([r["angle_deg"] for r in all_readings(trial, SETTLE_S)], float) - angle_deg


def rates(setup: str, seed: int) -> Real:
    trial = trial_of(setup, seed)
    return tally(trial.readings(), trial.subjects[0])


def plain_rates(setup: str, seed: int) -> Real:
    trial = trial_of(setup, seed)
    return tally(trial.plain_readings(), trial.subjects[0])


def invented(setup: str, seed: int) -> int:
    return n_rates(all_readings(Trial(setup, DURATION_S, people=(), seed=seed), 0))


def self_mixed(seed: int) -> Real:
    """A node with one antenna has only the power of the direct path and the echo together."""
    trial = trial_of("bistatic", seed)
    power = np.abs(trial.samples[:, 0]) ** 2 + 0j
    slow = vitals.kernel.ddc(trial.scene.samp_rate, 0, 250).process(power).real
    channel = slow[2:] + 1j * np.diff(slow, 2) / 6**0.5  # Noise stands in for Q.
    records = vitals.analyze(channel, 250, trial.scene.carrier_hz)
    return tally(readings(records, SETTLE_S), trial.subjects[0])


def speed(setup: str) -> float:
    trial = trial_of(setup, 0)
    started = time.process_time()
    trial.channels()
    return DURATION_S / (time.process_time() - started)


def shares(tallies: list[Real]) -> str:
    return "".join(f"{share:7.1%}" for share in np.mean(tallies, axis=0))


def verdict(is_met: bool) -> str:
    return "met" if is_met else "MISSED"


def main() -> None:
    print(f"setups: {len(SEEDS)} simulated people each, from {SETTLE_S} to {DURATION_S} s")
    with Pool() as pool:

        def each(measure: object, *first: object) -> list:
            return pool.starmap(measure, [(*first, seed) for seed in SEEDS])

        errors = np.abs(np.concatenate(each(angle_errors)))
        worst, given = np.nanmax(errors), np.isfinite(errors).mean()
        print(
            f"switched array: an angle in {given:.0%} of readings, at worst {worst:.2f} degrees "
            f"out (target: {TARGET_DEG})  {verdict(worst <= TARGET_DEG)}"
        )
        for name in UNSTEADY:
            removed = np.array(each(removed_db, name, DURATION_S))
            print(
                f"{name}: {np.median(removed):.1f} dB removed, and at least {removed.min():.1f} "
                f"(target: {TARGET_DB})  {verdict(removed.min() >= TARGET_DB)}"
            )
        sway_db, breath_db = np.median(each(two_carriers_db, 2.4e9, 5.8e9), axis=0)
        print(f"two carriers: {sway_db:.0f} dB of sway removed, and {breath_db:.0f} of breathing")

        print("\nbreathing right, wrong; heart right, wrong; rates in empty rooms")
        usual = [setup for setup, _ in UNSTEADY.values()]
        for setup in *usual, *HARDER:
            print(f"{shares(each(rates, setup))}{sum(each(invented, setup)):4}  {setup}")
        for setup in usual[:3]:
            print(f"{shares(each(plain_rates, setup))}      one antenna of {setup}")
        print(f"{shares(each(self_mixed))}      a self-mixing node")
        for setup in "switched", "transmitters":
            print(f"{sum(each(invented, setup)):32}  {setup}")

    print("\ntimes real time, for the stage alone on one core")
    for setup in "switched", "transmitters", "bistatic", "handheld", "sway":
        print(f"{speed(setup):7.0f}  {setup}")

"""Packet, pulsed, gain-ranging and tag receivers on simulated people, beside the plain chain."""

import sys
import tempfile
from multiprocessing import Pool
from pathlib import Path

import numpy as np
from gnuradio.vitals.simulation.scenes import ArrayVisitor

sys.path += [
    str(Path(__file__).resolve().parents[1] / "tests" / name)
    for name in ("", "setups", "waveforms")
]

from setup_support import Trial, n_rates, tally
from waveform_support import (
    TWO_PEOPLE,
    at_the_fundamental,
    errors,
    null_sweep,
    q_over_i_db,
    someone,
    with_empty_room,
)

DURATION_S, SETTLE_S, SEEDS = 40, 25, range(4)
N_SLOW, TARGET_BPM = 16, 0.5
FALSE_HEART, FALSE_BREATH = "packet:rate=50,sag=0.02", "packet:sag=0.02,sag_hz=0.3"
RANGES_M = {"null": 1.002, "optimum": 1.018}  # Of one mixer at 2.4 GHz.
# A scene, and what reads it.
CASES = (
    ("packet", "stage"),
    ("packet:rate=50", "stage"),
    ("packet:rate=50", "plain"),
    (FALSE_HEART, "stage"),
    (FALSE_HEART, "empty"),
    (FALSE_BREATH, "stage"),
    (FALSE_BREATH, "empty"),
    ("pulsed", "stage"),
    ("pulsed:duty=1", "plain"),
    ("pulsed_single", "optimum"),
    ("pulsed_single", "null"),
    ("ranging", "stage"),
    ("ranging:max_gain=1", "plain"),
    ("tag", "stage"),
    ("tag", "fundamental"),
)


def read(trial: Trial, how: str, setup: str | None, start: float) -> list[dict]:
    if how == "fundamental":
        return at_the_fundamental(trial, DURATION_S, start)
    return trial.plain_readings() if how == "plain" else trial.readings(setup, start)


def measure(scene: str, how: str, setup: str | None, seed: int) -> list[float]:
    """Four shares, the two largest errors, and the rates in an empty room."""
    people: tuple[ArrayVisitor, ...] = (someone(seed),)
    if scene == "tag":
        people = someone(seed, range_m=TWO_PEOPLE[0].range_m), TWO_PEOPLE[1]
    elif how in RANGES_M:
        people = (someone(seed, range_m=RANGES_M[how]),)
    trial, empty = (Trial(scene, DURATION_S, people=p, seed=seed) for p in (people, ()))
    some = read(trial, how, setup, SETTLE_S)
    worst = [np.nan_to_num(errors(some, trial, name)).max() for name in ("breath", "heart")]
    return [*tally(some, trial.subjects[0]), *worst, n_rates(read(empty, how, setup, 0))]


def slow_packets(seed: int) -> float:
    """The largest error of the breathing rate once its window is full; NaN if one is missing."""
    trial = Trial("packet", 50, people=(someone(seed),), seed=seed, samp_rate=2000)
    return float(errors(trial.readings(start=30), trial, "breath").max())


def lines_read(snr_db: float) -> str:
    trial = Trial("tag", 20, snr_db=snr_db)
    stage = trial.stage()
    stage.process(trial.samples)
    n_right = sum(label == f"tag: {trial.scene.text}" for _, label in stage.markers)
    n_sent = round(20 / trial.scene.every_s)
    return f"{n_right} of {n_sent} lines, and {len(stage.markers) - n_right} wrong"


def main() -> None:
    print(f"receivers: {len(SEEDS)} simulated people each, from {SETTLE_S} to {DURATION_S} s")
    print("breathing right, wrong; heart right, wrong; largest errors; rates in empty rooms")
    with Pool() as pool, tempfile.TemporaryDirectory() as folder:
        for scene, how in CASES:
            setup = with_empty_room(scene, Path(folder)) if how == "empty" else None
            rows = np.array(pool.starmap(measure, [(scene, how, setup, seed) for seed in SEEDS]))
            shares = "".join(f"{share:6.0%}" for share in rows[:, :4].mean(axis=0))
            worst = "".join(f"{error:7.2f}" for error in rows[:, 4:6].max(axis=0))
            print(f"{shares}{worst}{rows[:, 6].sum():5.0f}  {scene} ({how})")
        worst_bpm = np.max(pool.map(slow_packets, range(N_SLOW)))
        print(
            f"3.77 packets a second, {N_SLOW} people: breathing at worst {worst_bpm:.2f} a minute "
            f"out (target: {TARGET_BPM})  {'met' if worst_bpm <= TARGET_BPM else 'MISSED'}"
        )

    channels = null_sweep()
    swings = [channel.std() for channel in channels]
    print(
        f"one pulsed mixer: Q is at most {max(map(q_over_i_db, channels)):.0f} dB of I, and the "
        f"swing varies with range by {20 * np.log10(max(swings) / min(swings)):.0f} dB"
    )
    for snr_db in 75, 55, 50:
        print(f"a tag at {snr_db} dB: {lines_read(snr_db)}")


if __name__ == "__main__":
    main()

"""Compares the simulator's chests with real ones, by statistics of their echoes at 61 GHz.

Give it SigMF recordings of seated people, each with the times of its R peaks as "beats" in a
.truth.json beside it. Without any, it prints the simulator's columns alone.
"""

import argparse
import json
from pathlib import Path

import numpy as np
from gnuradio import vitals
from gnuradio.vitals.core.arrays import Complex, Real
from gnuradio.vitals.simulation.cw import samples_of, truth_of
from gnuradio.vitals.simulation.scenes import Person, Scene
from scipy import ndimage, signal

DURATION_S, N_PEOPLE = 60, 40


def statistics(x: Complex, rate: float, beats: Real) -> dict[str, float]:
    x = (x - x.mean()) / x.std()
    hz, power = signal.welch(
        x, rate, nperseg=int(2 * rate), return_onesided=False, average="median"
    )
    found = {
        f"spectrum at {at} Hz, dB": 10 * np.log10(power[np.abs(np.abs(hz) - at) < 0.6].mean())
        for at in (2, 4, 8, 16)
    }
    found["fading, dB"] = np.std(20 * np.log10(np.abs(x)))
    cycles = np.interp(np.arange(len(x)) / rate, beats, np.arange(len(beats)), -1, -1)
    phases = np.where(cycles < 0, 16, 16 * (cycles % 1)).astype(int)

    def band(y: Complex, low_hz: float, high_hz: float) -> Complex:
        return signal.sosfiltfilt(
            signal.butter(3, (low_hz, high_hz), "bp", fs=rate, output="sos"), y
        )

    def locked(y: Real) -> float:
        """The share of its variance that repeats with each beat."""
        return float(np.var(ndimage.mean(y, phases, np.arange(16))) / np.var(y))

    speed = (np.gradient(x) * x.conj()).imag / (np.abs(x) ** 2 + 0.15)
    for low, high in (0.8, 3), (3, 8):
        found[f"beat's share of speed, {low}-{high} Hz"] = locked(band(speed, low, high))
    for low, high in (5, 9), (11, 17):
        power = ndimage.gaussian_filter1d(np.abs(band(x, low, high)) ** 2, 0.03 * rate)
        usual = ndimage.uniform_filter1d(power, int(rate))
        found[f"beat's share of envelope, {low}-{high} Hz"] = locked(np.log(power / usual))
    found["unsteadiness of that envelope, dB"] = np.std(10 * np.log10(usual))
    return found


def simulated(chest: str, seed: int) -> dict[str, float]:
    """The default person, at other rates, as a frame radar at 36 frames a second sees them."""
    rng = np.random.default_rng(seed)
    person = Person(chest=chest, heart_bpm=rng.uniform(65, 105), breath_bpm=rng.uniform(11, 19))
    scene = Scene(people=(person,), samp_rate=36, carrier_hz=61e9, snr_db=58, seed=seed)
    beats = truth_of(scene, DURATION_S)["subjects"][0]["beats"]
    return statistics(np.concatenate(list(samples_of(scene, DURATION_S))), 36, np.array(beats))


def recorded(path: Path) -> dict[str, float]:
    recording = vitals.open_recording(path)
    beats = json.loads(path.with_suffix(".truth.json").read_text())["beats"]
    return statistics(
        np.concatenate(list(recording.chunks())), recording.samp_rate, np.array(beats)
    )


def show(groups: dict[str, list[dict[str, float]]]) -> None:
    print(f"{'10th, 50th and 90th percentile':36}", *(f"{name:>20}" for name in groups))
    for key in next(iter(groups.values()))[0]:
        spreads = (
            np.percentile([row[key] for row in rows], (10, 50, 90)) for rows in groups.values()
        )
        digits = 0 if "spectrum" in key else 1 if "dB" in key else 2
        print(f"{key:36}", *("  " + "".join(f"{x:6.{digits}f}" for x in xs) for xs in spreads))


def main(paths: tuple[Path, ...] = ()) -> None:
    groups = {chest: [simulated(chest, i) for i in range(N_PEOPLE)] for chest in ("ideal", "real")}
    show(groups | ({"recorded": list(map(recorded, paths))} if paths else {}))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recordings", nargs="*", type=Path, metavar="FILE.sigmf-meta")
    main(parser.parse_args().recordings)

"""The limb tracks' errors in random scenes, beside those of a textbook walk, and their speed.

Given a TRC file, as in `./run python benchmarks/limbs.py FILE`, that is the walker instead.
"""

import sys
import tempfile
import time
from dataclasses import replace

import baseline
import numpy as np
from gnuradio import vitals
from gnuradio.vitals.core.choices import GAIT_METHODS
from gnuradio.vitals.gait.limbs.model import Course, LimbModel
from gnuradio.vitals.gait.walk import PARTS
from gnuradio.vitals.simulation.gait import gait_frames_of, gait_truth_of, part_velocities_of
from gnuradio.vitals.simulation.gait_scene import GaitScene, Walker
from scipy.interpolate import interp1d

N_SCENES = 16
KINDS = "torso", "knee", "foot", "hand"
CW = {"freqs_hz": (5.8e9,), "frame_rate_hz": 775}
GROUPS = {
    "sweeps, 20 dB": {},
    "sweeps, 0 dB": {"snr_db": 0},
    "CW at 5.8 GHz, 20 dB": CW,
    "CW at 24 GHz, 20 dB": {"freqs_hz": (24e9,), "frame_rate_hz": 3200},
}
PACING_S, TARGET = 60, 4
RADARS = {
    "sweeps of 50 steps": "--waveform sfcw --steps 50 --step 20e6",
    "sweeps of 100 steps": "--waveform sfcw --steps 100 --step 10e6",
    "CW at 5.8 GHz": "--carrier 5.8e9",
    "CW at 24 GHz": "--carrier 24e9",
}


def boulic(seed: int) -> tuple[GaitScene, float]:
    rng = np.random.default_rng([seed, 8])
    speed_m_s, is_away = rng.uniform(0.6, 1.7), seed % 2
    walker = Walker(
        speed_m_s=speed_m_s,
        height_m=rng.uniform(1.5, 1.95),
        range_m=2.2 if is_away else 6.8,
        heading_deg=180 * is_away + rng.uniform(-15, 15),
        arm_swing=rng.uniform(0.7, 1.3),
        limp=rng.uniform(-0.15, 0.15) * (seed % 4 > 1),
        variability=rng.uniform(0, 0.04),
        phase=rng.random(),
    )
    return GaitScene(walkers=(walker,), seed=seed), min(5.0, 4.5 / speed_m_s)


def captured(path: str, seed: int) -> tuple[GaitScene, float]:
    is_away = seed % 2
    walker = Walker(trc=path, range_m=6 - 3 * is_away + 0.1 * seed, heading_deg=180 * is_away)
    return GaitScene(walkers=(walker,), seed=seed), 60.0


def analysed(scene: GaitScene, duration_s: float, **options: object) -> tuple[dict, float]:
    """The longest walk's records by type, and how many times faster than real time they came."""
    frames = np.concatenate(list(gait_frames_of(scene, duration_s)))
    is_cw = len(scene.freqs_hz) == 1
    options |= {"carrier_hz": scene.freqs_hz[0]} if is_cw else {"freqs_hz": scene.freqs_hz}
    started = time.process_time()
    records = vitals.analyze_gait(frames.squeeze(), scene.frame_rate_hz, tracks=True, **options)
    speed = len(frames) / scene.frame_rate_hz / (time.process_time() - started)
    starts = [i for i, record in enumerate(records) if record["type"] == "walk"]
    first = max(starts, key=lambda i: records[i]["end"] - records[i]["start"])
    return {record["type"]: record for record in records[first : first + 3][::-1]}, speed


def true_velocities(scene: GaitScene, t: np.ndarray, sides: tuple[str, str]) -> np.ndarray:
    parts = part_velocities_of(scene, t)[0]
    return np.column_stack([parts["torso"], *(parts[f"{k}_{s}"] for k in KINDS[1:] for s in sides)])


def errors_of(scene: GaitScene, t: np.ndarray, velocities: np.ndarray) -> np.ndarray:
    """Side a is left or right, for the whole body and the whole walk."""
    both = [velocities - true_velocities(scene, t, ("left", "right")[::way]) for way in (1, -1)]
    return np.abs(min(both, key=lambda errors: np.nansum(np.abs(errors))))


def textbook_errors(scene: GaitScene, duration_s: float) -> np.ndarray:
    """What one gets without looking at the limbs, from the true speed and steps alone."""
    truth = gait_truth_of(scene, duration_s)["subjects"][0]["walks"][0]
    t, swings = np.arange(truth["start"], truth["end"], 0.02), truth["mid_swings"]
    phase = interp1d(swings, np.arange(len(swings)) / 2, fill_value="extrapolate")(t)
    steady = np.full(len(t), truth["speed_m_s"])
    model = LimbModel(Course(t, phase, steady, steady / np.gradient(phase, t)))
    return errors_of(scene, t, model.velocities_m_s(model.textbook(0.7), t))


def row(name: str, walks: list[np.ndarray], n_frames: float) -> None:
    """The mean error, that of the worst walk, and the share of frames that are labelled."""
    cells = []
    for kind in KINDS:
        own = [errors[:, [part.startswith(kind) for part in PARTS]] for errors in walks]
        told = [errors[np.isfinite(errors)] for errors in own]
        share = sum(map(len, told)) / (n_frames * own[0].shape[1])
        worst = max((errors.mean() for errors in told if len(errors) > 25), default=np.nan)
        mean = np.concatenate(told).mean() if share else np.nan
        cells.append(f"{mean:8.3f} {worst:5.2f} {share:4.0%}")
    print(f"{name:22}{''.join(cells)}", flush=True)


def limbs(scenes: list[tuple[GaitScene, float]]) -> None:
    print(f"{'m/s':22}{''.join(f'{kind:>8} worst told' for kind in KINDS)}")
    guesses = [textbook_errors(*scene) for scene in scenes]
    n_frames = sum(map(len, guesses))
    row("textbook walk", guesses, n_frames)
    for name, settings in GROUPS.items():
        walks, speeds, peaks = [], [], []
        for scene, duration_s in scenes:
            records, speed = analysed(replace(scene, **settings), duration_s)
            tracks = records["tracks"]
            t = np.array(tracks["times"])
            walks.append(
                errors_of(scene, t, np.array([tracks[f"{p}_m_s"] for p in PARTS], float).T)
            )
            speeds.append(speed)
            if peak := records["walk"]["peak_foot_speed_m_s"]:
                truth = gait_truth_of(scene, duration_s)["subjects"][0]["walks"][0]
                peaks.append(100 * (peak / truth["peak_foot_speed_m_s"] - 1))
        row(name, walks, n_frames)
        print(f"  {min(speeds):.1f} times real time or more; peak foot speed", end=" ")
        print(f"{min(peaks):+.1f} to {max(peaks):+.1f} % in {len(peaks)}" if peaks else "in none")


def components(scenes: list[tuple[GaitScene, float]]) -> None:
    print("state-space methods: the strongest component against the torso, and the nearest one")
    print("against a foot in fast swing, in m/s; times real time, with the tracks")
    for method in GAIT_METHODS:
        torso, foot, speeds = [], [], []
        for scene, duration_s in scenes:
            records, speed = analysed(scene, duration_s, components=True, method=method)
            found = records["components"]
            times, velocities, levels = (
                np.array(found[key]) for key in ("times", "velocity_m_s", "level_db")
            )
            moments = np.unique(times)
            for t, true in zip(
                moments, true_velocities(scene, moments, ("left", "right")), strict=True
            ):
                now, fast = velocities[times == t], max(true[3:5], key=abs)
                torso.append(abs(now[levels[times == t].argmax()] - true[0]))
                foot += [np.abs(now - fast).min()] * int(abs(fast) > 2.5 * abs(true[0]))
            speeds.append(speed)
        print(f"{method:10}{np.mean(torso):6.2f}{np.mean(foot):6.2f}{min(speeds):6.1f}", flush=True)


def speed() -> None:
    """Of the whole command, for someone who walks to and fro."""
    returns = ",".join(f"back={start}-{start + 4.5}" for start in range(6, PACING_S, 6))
    scene = ["--walker", f"stop=4.5,{returns}", "--duration", str(PACING_S)]
    print(f"gait --tracks on {PACING_S} s of pacing\n{baseline.HEADING}")
    with tempfile.TemporaryDirectory() as folder:
        file = f"{folder}/walk.sigmf-meta"
        for name, radar in RADARS.items():
            baseline.cost_of(["simulate", file, "--force", *scene, *radar.split()])
            baseline.compare(name, ["gait", file, "--tracks", "tracks.csv"], TARGET)


def main(path: str | None = None) -> None:
    print(f"limbs: {path or 'Boulic walkers'}, one core")
    scenes = [captured(path, i) for i in range(6)] if path else list(map(boulic, range(N_SCENES)))
    speed()
    limbs(scenes)
    components(scenes[:4])


if __name__ == "__main__":
    main(*sys.argv[1:2])

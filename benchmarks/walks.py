"""How well walks and steps are measured in random scenes, and how fast."""

import time
from collections import defaultdict
from dataclasses import replace

import numpy as np
from gnuradio.vitals.gait.detection.finder import WalkFinder
from gnuradio.vitals.gait.radar import Radar
from gnuradio.vitals.gait.records import walk_record
from gnuradio.vitals.gait.steps import steps_of
from gnuradio.vitals.gait.walk import Tracks, Walk
from gnuradio.vitals.simulation.gait import gait_frames_of, gait_truth_of, part_velocities_of
from gnuradio.vitals.simulation.gait_scene import GaitScene, Walker

N_SCENES = 20
CW = (2.4e9, 320), (5.8e9, 775), (24e9, 3200)  # Each rate spans 20 m/s.
GROUPS = {  # Whether it is CW, the SNR in dB, and the number of people.
    "cw 20 dB": (True, 20, 1),
    "cw 0 dB": (True, 0, 1),
    "cw two": (True, 20, 2),
    "sfcw 20 dB": (False, 20, 1),
    "sfcw -10 dB": (False, -10, 1),
    "sfcw two": (False, 20, 2),
}
NO_TRACKS = Tracks(np.empty(0), np.empty((0, 7)), None)
Figures = dict[str, list[float]]


def scene_of(group: str, seed: int) -> tuple[GaitScene, float]:
    is_cw, snr_db, n_people = GROUPS[group]
    rng = np.random.default_rng(seed)
    walkers, duration_s = [], 8.0
    for i in range(n_people):
        is_away, speed_m_s = (seed + i) % 2, rng.uniform(0.5, 2.0)
        slant_deg = rng.uniform(-40, 40) * (rng.random() < 0.5)
        duration_s = min(duration_s, 4.8 / speed_m_s)
        walker = Walker(
            speed_m_s=speed_m_s,
            height_m=rng.uniform(1.5, 1.95),
            range_m=1.8 if is_away else 6.6,
            side_m=0.0 if is_away else -3 * np.sin(np.radians(slant_deg)),
            heading_deg=180 * is_away + slant_deg,
            arm_swing=rng.uniform(0.3, 1.3),
            limp=rng.uniform(-0.2, 0.2) * (rng.random() < 0.5),
            variability=rng.uniform(0, 0.06),
            phase=rng.random(),
        )
        walkers.append(walker)
    ghosts = ((rng.uniform(0.8, 2.5), rng.uniform(-20, -6)),) * (seed % 4 < 2)
    scene = GaitScene(
        walkers=tuple(walkers), snr_db=snr_db, leakage_db=60, ghosts=ghosts, seed=seed
    )
    if is_cw:
        carrier_hz, rate_hz = CW[seed % 3]
        scene = replace(scene, freqs_hz=(carrier_hz,), frame_rate_hz=rate_hz)
    return scene, duration_s


def score(scene: GaitScene, duration_s: float, frames: np.ndarray) -> Figures:
    radar = Radar(scene.frame_rate_hz, np.array(scene.freqs_hz), scene.n_antennas)
    started = time.process_time()
    finder = WalkFinder(radar)
    found = finder.process(frames) + finder.finish()
    walks = [(walk, steps_of(walk, radar)) for walk in found if isinstance(walk, Walk)]
    figures: Figures = defaultdict(list)
    figures["share of real time"].append((time.process_time() - started) / duration_s)
    n_found = 0
    for i, subject in enumerate(gait_truth_of(scene, duration_s)["subjects"]):
        truth = subject["walks"][0]
        own = [pair for pair in walks if pair[0].torso_m_s.mean() * truth["speed_m_s"] > 0]
        figures["walks found"].append(bool(own))
        if not own:
            continue
        n_found += 1
        walk, steps = max(own, key=lambda pair: len(pair[0].t))
        record = walk_record(walk, steps, NO_TRACKS, radar)
        parts = part_velocities_of(scene, walk.t[::4])[i]
        figures["share of the walk"].append(np.ptp(walk.t) / (truth["end"] - truth["start"]))
        figures["with a speed"].append((speed_m_s := record["speed_m_s"]) is not None)
        if speed_m_s is not None:
            figures["speed error, %"].append(100 * abs(speed_m_s / parts["torso"].mean() - 1))
        figures["torso error, m/s"].append(np.abs(walk.torso_m_s[::4] - parts["torso"]).mean())
        if walk.range_m is not None:
            figures["range error, m"].append(np.abs(walk.range_m[::4] - parts["range_m"]).mean())
        figures["with steps"].append(steps is not None)
        if steps is not None:
            _score_steps(figures, record, np.array(truth["mid_swings"]), truth["cadence_steps_min"])
    figures["records too many"].append(len(found) - n_found)
    return figures


def _score_steps(figures: Figures, record: dict, swings: np.ndarray, cadence: float) -> None:
    times = np.array(record["step_times"])
    nearest = np.abs(np.subtract.outer(times, swings)).argmin(axis=1)
    errors_ms = 1000 * (times - swings[nearest])
    if record["cadence_steps_min"] is not None:
        figures["cadence error, steps/min"].append(abs(record["cadence_steps_min"] - cadence))
    figures["swing time offset, ms"].append(abs(errors_ms.mean()))
    figures["swing time scatter, ms"].append(errors_ms.std())
    intervals = np.diff(swings[nearest[0] : nearest[-1] + 1])
    sides = intervals[::2], intervals[1::2]
    if record["symmetry"] is not None:
        means = sorted(side.mean() for side in sides)
        figures["symmetry error"].append(abs(record["symmetry"] - means[0] / means[1]))
    if record["step_time_cv_pct"] is not None:
        variance = sum(len(side) * side.var() for side in sides) / (len(intervals) - 2)
        cv_pct = 100 * np.sqrt(variance) / intervals.mean()
        figures["variability error, points"].append(abs(record["step_time_cv_pct"] - cv_pct))


def report(group: str, scores: list[Figures]) -> None:
    print(f"{group:30}{'count':>6}{'mean':>9}{'largest':>9}")
    for name in dict.fromkeys(name for figures in scores for name in figures):
        values = [value for figures in scores for value in figures.get(name, [])]
        print(f"  {name:28}{len(values):6}{np.mean(values):9.3f}{max(values):9.3f}")


def main() -> None:
    print(f"walks: {N_SCENES} scenes a group; 0.5 to 2 m/s, up to 40 degrees off, 60 dB of leakage")
    for group in GROUPS:
        scenes = (scene_of(group, seed) for seed in range(N_SCENES))
        report(group, [score(*s, np.concatenate(list(gait_frames_of(*s)))) for s in scenes])


if __name__ == "__main__":
    main()

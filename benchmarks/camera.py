"""Speed and accuracy from a compressed video to readings. The videos are made from one portrait."""

import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from gnuradio.vitals.camera.footage import camera_signal, resampled
from gnuradio.vitals.camera.video.reader import Video
from gnuradio.vitals.chain import build, run
from gnuradio.vitals.core.arrays import Real
from gnuradio.vitals.core.options import Options
from gnuradio.vitals.core.records import Record
from gnuradio.vitals.simulation.camera import LAMP_SHAPES, Lamp, keyframe_errors

sys.path.append(str(Path(__file__).parents[1] / "tests" / "camera"))
from pulse_support import heart_errors, pulse_of, skin_of
from pulse_support import readings_of as trace_readings
from video_support import Truth, make_video

DURATION_S, SETTLED_S, TARGET = 30, 10, 3
HEARTS_BPM = 54, 72, 95, 125  # One for each seed.
PULSES = "auto", "green", "pos", "chrom"
SMALL = {"size": (320, 240)}
WITH_PULSE: dict[str, dict[str, Any]] = {
    "640 x 480, 2.3 Mbit/s": {},
    "320 x 240, 0.6 Mbit/s": SMALL,
    "  H.264 at CRF 23": SMALL | {"crf": 23},
    "  MPEG-4": SMALL | {"codec": "mpeg4"},
    "  uneven, 10 % dropped": SMALL | {"drops": 0.1, "vary": 0.2},
    "  face a third as bright": SMALL | {"tone": 0.33},
}
SPOILT: dict[str, dict[str, Any]] = {
    "no pulse": SMALL | {"pulse": 0},
    "no pulse, CRF 23": SMALL | {"pulse": 0, "crf": 23},
    "no face": SMALL | {"face": False},
    "heavy motion": SMALL | {"motion": 10},
    "flicker": SMALL | {"flicker_hz": 1.8},
    "flicker, no pulse": SMALL | {"flicker_hz": 1.8, "pulse": 0},
}


def rois_of(path: Path) -> list[Real]:
    with closing(Video(path)) as video:
        return list(resampled(video.chunks()))


def readings_of(rois: list[Real], pulse: str) -> list[Record]:
    records = run(build(camera_signal(False), Options(pulse=pulse)), rois)
    return [r for r in records if r["type"] == "reading" and r["t"] > SETTLED_S]


def trials(path: Path, scene: dict[str, Any]) -> Iterator[tuple[Truth, list[Real]]]:
    for seed, heart_bpm in enumerate(HEARTS_BPM):
        truth = make_video(path, DURATION_S, heart_bpm=heart_bpm, seed=seed, **scene)
        yield truth, rois_of(path)


def score(made: list[tuple[Truth, list[Real]]], pulse: str, is_spoilt: bool) -> str:
    pairs = [(truth, r) for truth, rois in made for r in readings_of(rois, pulse)]
    errors = np.abs(
        [r["heart_rate_bpm"] - truth.heart_bpm(r["t"]) for truth, r in pairs if r["heart_rate_bpm"]]
    )
    n_any = sum(bool(r["heart_rate_bpm"] or r["breath_rate_bpm"]) for _, r in pairs)
    share = (n_any if is_spoilt else len(errors)) / len(pairs)
    return f"{share:.0%}" + (f" {errors.mean():.1f} {errors.max():.1f}" if len(errors) else "")


def speed(path: Path, size: tuple[int, int], duration_s: float, face: bool = True) -> None:
    make_video(path, duration_s, size=size, face=face)
    started = time.process_time()
    rois = rois_of(path)
    reading_s = time.process_time() - started
    readings_of(rois, "auto")
    whole = duration_s / (time.process_time() - started)
    verdict = f" (target: {TARGET})  {'met' if whole >= TARGET else 'MISSED'}"
    print(
        f"{size[0]} x {size[1]}{'' if face else ', no face'}: {duration_s / reading_s:.1f} times "
        f"real time to colours, {whole:.1f} to readings{verdict if size == (640, 480) else ''}",
        flush=True,
    )


def impostors(n_traces: int = 60) -> None:
    """Traces have no background. Two in five have green alone."""
    print(
        f"\n{n_traces} traces of {DURATION_S} s: seconds with a wrong heart rate, and a right one"
    )
    for kind in "lamp", "encoder", "pulse", "pulse and lamp":
        n_wrong = n_right = 0
        for seed in range(1000, 1000 + n_traces):
            rng = np.random.default_rng(seed)
            alias_hz = rng.uniform(0.7, 3) * rng.choice([-1, 1])
            t = np.arange(0, DURATION_S, rng.choice([3, 4]) / (100 - alias_hz))
            size, noise = 10 ** rng.uniform([-3.2, -4.3], [-1.7, -3])
            red, green, blue = size * rng.uniform(0.1, 1, 3)
            lamp = Lamp(100, (red, green, blue), LAMP_SHAPES[seed % 4], is_on_mains=True)
            wave, beats, _ = pulse_of(t, rng.uniform(50, 130), seed=seed)
            skin = skin_of(0.005 * wave * ("pulse" in kind), noise, seed=seed)
            if "lamp" in kind:
                skin *= lamp.light(t, rng)
            if kind == "encoder":
                skin *= keyframe_errors(len(t), int(rng.integers(10, 36)), size, rng)
            if seed % 5 < 2:
                skin[:, [0, 2]] = np.nan
            is_right = (heart_errors(trace_readings(t, skin), beats) < 3) & ("pulse" in kind)
            n_wrong, n_right = n_wrong + (~is_right).sum(), n_right + is_right.sum()
        print(f"{kind:26}{n_wrong:6}{n_right:6}", flush=True)


def main() -> None:
    cv2.setNumThreads(1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "face.mp4"
        print("camera: H.264 at 30 frames a second, one core")
        speed(path, (640, 480), DURATION_S)
        speed(path, (640, 480), 10, face=False)
        speed(path, (1920, 1080), 10)
        print(
            f"\nA 0.5 % pulse; {len(HEARTS_BPM)} videos of {DURATION_S} s, after {SETTLED_S} s: "
            "seconds with a rate, and the heart's mean and worst error in bpm"
        )
        for scenes, title in (WITH_PULSE, "heart rate"), (SPOILT, "any rate, 320 x 240"):
            print(f"{title:26}" + "".join(f"{pulse:18}" for pulse in PULSES))
            for name, scene in scenes.items():
                made = list(trials(path, scene))
                cells = (score(made, pulse, scenes is SPOILT) for pulse in PULSES)
                print(f"{name:26}" + "".join(f"{cell:18}" for cell in cells), flush=True)
    impostors()

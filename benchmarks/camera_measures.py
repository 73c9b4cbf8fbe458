"""The camera's ratio and transit time, on simulated traces and on video of several qualities."""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from unittest.mock import patch

import numpy as np
from gnuradio.vitals.camera import measures, transit
from gnuradio.vitals.camera.beat_lines import WINDOW_S, UnsureError
from gnuradio.vitals.camera.roi_samples import EVEN_RATE_HZ, RoiResampler
from gnuradio.vitals.camera.video.reader import Video

sys.path.append(str(Path(__file__).parents[1] / "tests" / "camera"))

from measure_support import Trace
from video_support import PULSE_COLOURS, make_video

N_SEEDS = 12
TRACES = (
    {},
    {"noise": 2e-4},
    {"noise": 5e-4},
    {"dropped": 0.2},
    {"other_size": 0.001},
    {"drift": 0.07},
    {"flutter": 0.01},
    {"flutter": 0.01, "has_background": True},
)
VIDEOS = ((0.005, 0), (0.005, 8), (0.005, None), (0.02, None), (0.02, 18))  # Pulse and CRF.


def main() -> None:
    print(f"Traces: how many of {N_SEEDS} give a value, and the largest error")
    for scene in TRACES:
        results = [Trace(frame_rate=60, seed=seed, **scene).measured() for seed in range(N_SEEDS)]
        ratios = [100 * (each["ratio"] / Trace.ratio - 1) for each in results if each["ratio"]]
        times = [r["transit_ms"] - 1000 * Trace.transit_s for r in results if r["transit_ms"]]
        print(f"{scene!s:45} ratio {_worst(ratios)} %, transit {_worst(times)} ms")
    print("H.264: the error and the standard error, if lossy video were not refused")
    for pulse, crf in VIDEOS:
        print(f"pulse {pulse:.1%}, CRF {crf}: {_on_video(pulse, crf)}", flush=True)


def _worst(errors: list[float]) -> str:
    return f"{len(errors):2}, {max(map(abs, errors), default=np.nan):.1f}"


def _on_video(pulse: float, crf: int | None) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path, even = Path(folder) / "face.mp4", RoiResampler()
        truth = make_video(path, 34, fps=60, crf=crf, pulse=pulse, other_delay_s=0.04)
        video = Video(path, None, truth.other)
        rois = np.concatenate([even.process(*chunk) for chunk in video.chunks()])
        video.close()
        mbit_s = 8e-6 * path.stat().st_size / truth.frames_s[-1]
    seen = rois[-WINDOW_S * EVEN_RATE_HZ :], (len(rois) - 1) / EVEN_RATE_HZ, truth.beats_s
    red, green, blue = PULSE_COLOURS
    with (
        patch.object(measures, "_LARGEST_ERROR", np.inf),
        patch.object(transit, "_LARGEST_ERROR_S", np.inf),
    ):
        rb = _error(lambda: measures.ratio_of(*seen, ("r", "b")), red / blue, 100 * blue / red)
        rg = _error(lambda: measures.ratio_of(*seen, ("r", "g")), red / green, 100 * green / red)
        late = _error(lambda: transit.transit_of(*seen), 40, 1)
    return f"{mbit_s:.1f} Mbit/s, rb {rb} %, rg {rg} %, transit {late} ms"


def _error(estimate: Callable[[], tuple[float, float]], truth: float, scale: float) -> str:
    try:
        value, error = estimate()
    except UnsureError:
        return "none"
    return f"{scale * (value - truth):+.1f} +- {scale * error:.2f}"

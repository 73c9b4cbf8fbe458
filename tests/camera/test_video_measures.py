"""What a codec, a shutter and clipped pixels do to the ratio and the transit time."""

import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals.camera.footage import Footage
from measure_support import Trace
from pulse_support import records_of
from support import readings
from test_camera_blocks import analysed
from video_support import write_video

FPS, WIDTH, HEIGHT = 20, 48, 32
FACE, BESIDE, BELOW = (0, 0, 16, 16), (32, 0, 16, 16), (32, 16, 16, 16)
RAW = {"codec": "ffv1", "pix_fmt": "bgr0"}
TRUTH = Trace(duration_s=15, frame_rate=FPS)


def filmed(path, other=BESIDE, clipped_rows=0, **codec):
    """Skin, and a patch that pulses later, under a rolling shutter."""
    rng, t = np.random.default_rng(0), TRUTH.times_s
    levels = np.full((len(t), HEIGHT, WIDTH, 3), (180.0, 120, 90))
    for (x, y, width, height), is_late in (FACE, 0), (other, 1):
        read_s = t[:, None] + 0.9 / FPS * np.arange(y, y + height) / HEIGHT
        blood = TRUTH.blood(read_s.ravel() - is_late * TRUTH.transit_s).reshape(read_s.shape)
        depths = 0.04 * blood[..., None, None] * [0.7 * TRUTH.ratio, 1, 0.7]
        levels[:, y : y + height, x : x + width] *= np.exp(-depths)
    levels[:, :clipped_rows] *= 1.6
    pictures = np.clip(levels + rng.uniform(0, 2, levels.shape), 0, 255).astype(np.uint8)
    write_video(path, pictures, t, fps=FPS, **codec)
    return path


def last_reading(path, other):
    return readings(records_of(Footage(path, FACE, other).pieces(), has_other=True))[-1]


def test_only_regions_in_the_same_rows_give_a_transit_time(tmp_path):
    beside, below = (
        last_reading(filmed(tmp_path / "a.mkv", other, **RAW), other) for other in (BESIDE, BELOW)
    )

    assert beside["transit_ms"] == pytest.approx(1000 * TRUTH.transit_s, abs=2)
    assert below["transit_ms"] is None
    assert "side by side" in below["reason"]
    assert below["ratio"] == pytest.approx(TRUTH.ratio, rel=0.02)


def test_clipped_pixels_do_not_lower_the_ratio(tmp_path):
    reading = last_reading(filmed(tmp_path / "a.mkv", clipped_rows=5, **RAW), BESIDE)

    assert reading["ratio"] == pytest.approx(TRUTH.ratio, rel=0.02)


def test_lossy_video_gives_a_heart_rate_and_no_measure_in_a_flowgraph_too(tmp_path):
    path = filmed(tmp_path / "a.mp4", crf=12)

    reading = last_reading(path, BESIDE)

    assert reading["heart_rate_bpm"] == pytest.approx(TRUTH.heart_bpm, abs=3)
    assert (reading["ratio"], reading["transit_ms"]) == (None, None)
    assert "compressed" in reading["reason"]
    source = vitals.camera_source(path, FACE, BESIDE, speed=1000)
    assert readings(analysed(source, has_other=True))[-1] == reading


@pytest.mark.parametrize(
    ("codec", "is_lossy"),
    [({"crf": 0}, False), ({"crf": 1}, True), ({"codec": "mpeg4"}, True), (RAW, False)],
)
def test_the_codec_says_whether_it_loses(tmp_path, codec, is_lossy):
    write_video(path := tmp_path / "a.mkv", np.zeros((3, 32, 32, 3), np.uint8), range(3), **codec)

    tag, *_ = Footage(path, "all").pieces()

    assert tag.value["is_lossy"] is is_lossy

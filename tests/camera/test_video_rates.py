"""From a compressed video, with head movement and changing light, to readings."""

import numpy as np
import pytest
from gnuradio.vitals.camera.footage import resampled
from gnuradio.vitals.camera.roi_samples import SKIN
from pulse_support import records_of
from video_support import make_video, watch

DURATION_S = 20


def read(folder, **scene):
    truth = make_video(folder / "face.mp4", DURATION_S, size=(320, 240), **scene)
    times_s, rois = watch(folder / "face.mp4")
    records = records_of(resampled([(times_s, rois)]))
    return truth, rois, [record for record in records if record["type"] == "reading"]


@pytest.mark.parametrize("scene", [{}, {"heart_bpm": 96, "drops": 0.1, "vary": 0.2, "seed": 1}])
def test_a_pulse_of_half_a_percent_gives_the_heart_rate_within_2_bpm(tmp_path, scene):
    truth, _, readings = read(tmp_path, pulse=0.005, **scene)

    rates = {r["t"]: r["heart_rate_bpm"] for r in readings if r["heart_rate_bpm"]}
    assert len(rates) >= 0.8 * (DURATION_S - 10)
    assert list(rates.values()) == pytest.approx([truth.heart_bpm(t) for t in rates], abs=2)


def test_a_face_with_no_pulse_gives_no_rate(tmp_path):
    _, rois, readings = read(tmp_path, pulse=0)

    assert np.isfinite(rois[:, SKIN]).all()
    assert {(r["heart_rate_bpm"], r["breath_rate_bpm"]) for r in readings} == {(None, None)}


def test_no_face_gives_no_rate(tmp_path):
    _, rois, readings = read(tmp_path, face=False)

    assert np.isnan(rois[:, SKIN]).all()
    assert {(r["state"], r["heart_rate_bpm"], r["breath_rate_bpm"]) for r in readings} == {
        ("absent", None, None)
    }

import math

import numpy as np
import pytest
from gnuradio.vitals.camera.roi_samples import OTHER
from measure_support import Trace


@pytest.mark.parametrize(
    "scene",
    [
        {"transit_s": 0.0},
        {"transit_s": 0.007},
        {"transit_s": -0.045},
        {"transit_s": 0.22, "heart_bpm": 50},
        {"transit_s": 0.11, "heart_bpm": 150},
        {"dropped": 0.25},
        {"other_size": 0.001},
        {"noise": 2e-4},
        {"drift": 0.1},
        {"flutter": 0.01},
        {"flutter": 0.01, "has_background": True, "dropped": 0.1, "other_size": 0.002},
    ],
    ids=str,
)
def test_a_known_transit_time_is_recovered_between_frames(scene):
    trace = Trace(frame_rate=60, **scene)
    fields = trace.measured()
    assert fields["transit_ms"] == pytest.approx(1000 * trace.transit_s, abs=3)
    assert fields["systolic_mmhg"] is None


def test_noise_scatters_the_time_by_its_stated_error():
    results = [Trace(frame_rate=15, noise=1e-4, seed=seed).measured() for seed in range(20)]
    times, errors = np.array([(each["transit_ms"], each["transit_error_ms"]) for each in results]).T
    assert times.mean() == pytest.approx(40, abs=0.5)
    assert 0.6 < times.std() / errors.mean() < 1.4


@pytest.mark.parametrize(
    "scene",
    [
        {"other_size": 0},
        {"other_size": 0, "flutter": 0.01},
        {"other_size": -0.005},
        {"other_size": -0.005, "transit_s": 0.15},
        {"noise": 1e-3},
        {"transit_s": 0.38},
    ],
    ids=str,
)
def test_no_time_when_unsure(scene):
    fields = Trace(**scene).measured()
    assert fields["transit_ms"] is None
    assert fields["reason"].startswith("no transit time")


def test_another_persons_hand_gives_no_time():
    trace = Trace()
    trace.frames[:, OTHER] = Trace(heart_bpm=75, seed=1).frames[:, OTHER]
    assert trace.measured()["transit_ms"] is None


def test_the_published_pressure_falls_by_two_over_gamma_for_each_factor_of_e():
    fields = Trace(transit_s=0.05).measured(colours="gb", experimental=True)
    fall = 2 / 0.0174 * math.log(50 / 40)
    assert fields["systolic_mmhg"] == pytest.approx(127 - fall, abs=1.5)
    assert fields["diastolic_mmhg"] == pytest.approx(80 - fall, abs=1.5)
    assert fields["experimental"]


@pytest.mark.parametrize("transit_s", [-0.04, 0.01, 0.1])
def test_a_time_that_fits_no_living_pressure_gives_none(transit_s):
    fields = Trace(transit_s=transit_s).measured(colours="gb", experimental=True)
    assert fields["transit_ms"] is not None
    assert (fields["systolic_mmhg"], fields["diastolic_mmhg"]) == (None, None)

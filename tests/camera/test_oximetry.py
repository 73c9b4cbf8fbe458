import numpy as np
import pytest
from gnuradio.vitals.camera.measures import measures_of
from gnuradio.vitals.camera.roi_samples import BACKGROUND, OTHER, SKIN, blank_rois
from gnuradio.vitals.core.errors import InputError
from measure_support import Trace
from pulse_support import records_of
from support import readings


def reason_for(trace, colours="gb"):
    fields = trace.measured(colours=colours, experimental=True, has_other=False)
    assert (fields["ratio"], fields["spo2_pct"]) == (None, None)
    return fields["reason"]


@pytest.mark.parametrize(
    "scene",
    [
        {"ratio": 0.4},
        {"ratio": 1.0},
        {"ratio": 1.8},
        {"heart_bpm": 45},
        {"heart_bpm": 160},
        {"frame_rate": 15, "dropped": 0.15},
        {"drift": 0.07},
        {"flutter": 0.01, "has_background": True},
    ],
    ids=str,
)
def test_a_known_ratio_is_recovered(scene):
    trace = Trace(**scene)
    fields = trace.measured()
    assert fields["ratio"] == pytest.approx(trace.ratio, rel=0.02)
    assert fields["spo2_pct"] is None
    assert not fields["experimental"]


def test_noise_scatters_the_ratio_by_its_stated_error_and_does_not_bias_it():
    results = [
        Trace(frame_rate=15, noise=7e-5, seed=seed).measured(has_other=False) for seed in range(20)
    ]
    ratios, errors = np.array([(each["ratio"], each["ratio_error"]) for each in results]).T
    assert ratios.mean() == pytest.approx(0.6, rel=0.005)
    assert 0.6 < ratios.std() / errors.mean() < 1.4


def test_the_lamps_colour_the_scale_and_the_gamma_cancel():
    trace = Trace()
    trace.frames[:, SKIN] = (trace.frames[:, SKIN] * [0.001, 0.003, 0.008]) ** (1 / 2.2)
    assert trace.measured()["ratio"] == pytest.approx(0.6, rel=0.02)


def test_a_jump_of_the_exposure_and_a_gap_are_bridged():
    trace = Trace()
    trace.frames[400:] *= 1.1
    trace.frames[700:715] = np.nan
    assert trace.measured()["ratio"] == pytest.approx(0.6, rel=0.02)


def test_two_filtered_views_have_a_ratio():
    fields = Trace(other_size=0.008, transit_s=0.01).measured(colours="g,g2")
    assert fields["ratio"] == pytest.approx(0.005 / 0.008, rel=0.02)


@pytest.mark.parametrize(
    ("spoil", "why"),
    [
        (lambda blue: 0 * blue, "blue is dead"),
        (lambda blue: blue - 88, "blue is dead"),
        (lambda blue: np.minimum(blue * 255.3 / 90, 255), "blue is clipped"),
        (lambda blue: np.minimum(blue * 4100 / 90, 4095), "blue is clipped"),
        (lambda blue: np.nan * blue, "blue is missing"),
        (lambda blue: 180 - blue, "pulse differently"),
        (lambda blue: np.random.default_rng(0).permutation(blue), "too weak"),
    ],
)
def test_a_spoilt_colour_gives_no_ratio(spoil, why):
    trace = Trace()
    trace.frames[:, 2] = spoil(trace.frames[:, 2])
    assert why in reason_for(trace, "bg")


@pytest.mark.parametrize(
    ("scene", "why"),
    [
        ({"noise": 6e-4}, "too noisy"),
        ({"flutter": 0.02}, "too weak"),
        ({"size": 0, "noise": 0, "drift": 0.05}, "too weak"),
        ({"duration_s": 8}, "too few beats"),
    ],
    ids=str,
)
def test_no_ratio_when_unsure(scene, why):
    assert why in reason_for(Trace(**scene))


def test_a_monochrome_picture_has_no_ratio():
    trace = Trace()
    trace.frames[:, SKIN] = trace.frames[:, [1]]
    assert "monochrome" in reason_for(trace)


def test_light_that_keeps_step_with_the_heart_gives_no_ratio():
    trace = Trace(has_background=True)
    for part in SKIN, OTHER, BACKGROUND:
        trace.frames[:, part] *= 1 + 0.002 * trace.blood(trace.times_s)[:, None]
    assert "background" in reason_for(trace)


@pytest.mark.parametrize("n_rois", [0, 2000])
def test_without_beats_every_number_is_null(n_rois):
    measure = measures_of("gb", experimental=True, has_other=True)
    fields = measure(blank_rois(n_rois), 20.0, np.zeros(0))
    for name in "ratio", "spo2_pct", "transit_ms", "systolic_mmhg", "diastolic_mmhg":
        assert fields[name] is None


@pytest.mark.parametrize(("ratio", "spo2_pct"), [(0.75, 95), (0.61, 100), (0.5, None), (1.5, None)])
def test_the_published_line_is_marked_and_kept_physiological(ratio, spo2_pct):
    fields = Trace(other_size=0.005 / ratio).measured(colours="g,g2", experimental=True)
    assert fields["spo2_pct"] == pytest.approx(spo2_pct, abs=0.5)
    assert fields["experimental"]


@pytest.mark.parametrize("colours", ["", "r", "rr", "rgb", "xy", "g,g3", "g,g2"])
def test_colours_that_make_no_ratio_are_refused(colours):
    with pytest.raises(InputError, match="colours"):
        measures_of(colours)


def test_readings_with_a_heart_rate_get_the_ratio_and_the_transit_time():
    rois = Trace(frame_rate=60, duration_s=26, drift=0.03, dropped=0.05).rois()
    records = records_of([rois], has_other=True)
    assert all(r["ratio"] is None for r in readings(records) if r["heart_rate_bpm"] is None)
    assert [r["ratio"] for r in readings(records, 21, 24)] == pytest.approx([0.6] * 4, rel=0.02)
    assert [r["transit_ms"] for r in readings(records, 21, 24)] == pytest.approx([40] * 4, abs=3)

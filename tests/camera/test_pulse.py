import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals.camera.roi_samples import FRAME_RATE, RoiResampler, blank_rois
from pulse_support import (
    SKIN_RGB,
    even_rois,
    heart_errors,
    pulse_of,
    readings_of,
    records_of,
    skin_of,
)

T = np.arange(0, 30, 1 / 30)
STILL = np.zeros((len(T), 2))


def assert_right(readings, beats, share=0.5):
    errors = heart_errors(readings, beats)
    assert len(errors) >= share * len(readings)
    assert errors.max() < 2


def assert_no_rate(readings):
    assert not any(r["heart_rate_bpm"] or r["breath_rate_bpm"] for r in readings)


def test_frames_at_uneven_times_are_put_on_the_clock():
    t = 7 + np.cumsum(np.random.default_rng(0).uniform(0.01, 0.06, 100))
    rois = blank_rois(len(t))
    rois[:, 0] = np.sin(2 * np.pi * (t - t[0]))

    even = RoiResampler().process(t, rois)

    assert even[:, 0] == pytest.approx(np.sin(2 * np.pi * np.arange(len(even)) / 100), abs=0.02)
    assert np.median(even[:, FRAME_RATE]) == pytest.approx(1 / 0.035, rel=0.1)


@pytest.mark.parametrize("is_smooth", [False, True])
@pytest.mark.parametrize("heart_bpm", [45, 75, 170])
def test_the_heart_rate_is_that_of_the_beats(heart_bpm, is_smooth):
    wave, beats, _ = pulse_of(T, heart_bpm, is_smooth=is_smooth)

    assert_right(readings_of(T, skin_of(0.005 * wave)), beats)


def test_dropped_frames_and_a_changing_frame_rate_do_not_change_the_rate():
    t = np.r_[np.arange(0, 15, 1 / 30), np.arange(15, 30, 1 / 17)]
    t = t[np.random.default_rng(0).random(len(t)) > 0.1]
    wave, beats, _ = pulse_of(t)

    assert_right(readings_of(t, skin_of(0.005 * wave)), beats)


@pytest.mark.parametrize(
    ("pulse", "cancels"), [("pos", 1), ("chrom", 1), ("auto", 1), ("green", 0)]
)
def test_pos_and_chrom_cancel_a_flicker_that_defeats_green(pulse, cancels):
    wave, beats, _ = pulse_of(T)
    light = 1 + 0.02 * np.sin(2 * np.pi * 1.8 * T)

    readings = readings_of(T, skin_of(0.005 * wave, light=light), light, STILL, pulse=pulse)

    assert_right(readings, beats, 0.5) if cancels else assert_no_rate(readings)


@pytest.mark.parametrize("sees_the_room", [True, False])
def test_flicker_is_a_fault_and_no_pulse(sees_the_room):
    light = 1 + 0.005 * np.sin(2 * np.pi * 1.3 * T)

    readings = readings_of(T, skin_of(0 * T, light=light), light if sees_the_room else None)

    assert_no_rate(readings)
    assert (readings[-1]["state"], readings[-1]["reason"]) == ("fault", "the light flickers")


def test_nodding_is_movement_and_no_pulse():
    nod = np.sin(2 * np.pi * 1.1 * T)

    readings = readings_of(T, skin_of(0.004 * nod), 1, np.outer(nod, [0, 0.03]))

    assert_no_rate(readings)
    assert readings[-1]["state"] == "moving"


def test_an_encoders_keyframes_are_no_pulse():
    assert_no_rate(readings_of(T, skin_of(0.001 * (np.arange(len(T)) % 15) / 15, 5e-5), 1, STILL))


@pytest.mark.parametrize("seed", range(3))
def test_drift_is_no_pulse(seed):
    drift = np.cumsum(np.random.default_rng(seed).standard_normal((len(T), 3)), axis=0)

    readings = readings_of(T, SKIN_RGB * (1 + 3e-4 * drift))

    assert_no_rate(readings)
    assert readings[-1]["state"] == "absent"


@pytest.mark.parametrize("pulse", ["auto", "green", "pos"])
def test_whichever_colour_remains_is_used(pulse):
    wave, beats, _ = pulse_of(T)
    skin = skin_of(0.005 * wave)
    skin[:, 0], skin[:, 1] = 255, 0

    assert_right(readings_of(T, skin, pulse=pulse), beats)


def test_a_view_that_is_spoilt_has_a_state_and_then_starts_afresh():
    t = np.arange(0, 40, 1 / 30)
    t = t[(t < 20.2) | (t > 20.8)]
    wave, beats, _ = pulse_of(t)
    skin, place = skin_of(0.005 * wave), np.outer(np.clip(t - 17, 0, 0.9), [1, 0])
    skin[(t > 13.5) & (t < 15.5)] = np.nan

    readings = readings_of(t, skin, 1, place)

    states = [readings[t - 1]["state"] for t in (13, 15, 17, 18, 21, 40)]
    assert states == ["still", "absent", "starting", "moving", "fault", "still"]
    assert_no_rate(readings[13:27])
    assert_right(readings, beats, 0.3)


def test_colours_that_are_all_saturated_are_a_fault():
    assert readings_of(T, np.full((len(T), 3), 255.0))[-1]["state"] == "fault"


def test_breathing_is_read_from_the_head_and_the_beats():
    t = np.arange(0, 45, 1 / 30)
    wave, _, breathing = pulse_of(t, breath_bpm=16)

    readings = readings_of(t, skin_of(0.005 * wave), 1, np.outer(breathing, [0, -0.01]))

    rises = t[1:][(breathing[:-1] < 0) & (breathing[1:] >= 0) & (t[1:] > 15)]
    expected = 60 * (len(rises) - 1) / np.ptp(rises)
    assert readings[-1]["breath_rate_bpm"] == pytest.approx(expected, abs=0.5)


def test_sway_that_the_heart_does_not_follow_is_no_breathing():
    t = np.arange(0, 45, 1 / 30)
    wave, sway = pulse_of(t, arrhythmia=0)[0], np.sin(2 * np.pi * 0.3 * t)

    readings = readings_of(t, skin_of(0.005 * wave + 0.01 * sway), 1, np.outer(sway, [0, 0.02]))

    assert readings[-1]["heart_rate_bpm"]
    assert not any(reading["breath_rate_bpm"] for reading in readings)


def test_records_do_not_depend_on_scale_and_cutting_changes_no_earlier_one():
    rois = even_rois(T, skin_of(0.005 * pulse_of(T)[0]))
    whole = records_of([rois])
    rois[:, :3] /= 256

    pieces = records_of([rois[:2000]])

    assert pieces == whole[: len(pieces)]
    assert {"beat", "reading"} <= {record["type"] for record in pieces}


def test_an_unknown_method_is_refused():
    for options in {"pulse": "ica"}, {"method": "psns"}, {"method": "guess"}:
        with pytest.raises(vitals.InputError):
            records_of([], **options)


def test_keyframes_that_catch_up_with_the_pulse_are_not_its_beats():
    t = T[:480]
    blood = 0.0025 * np.sin(2 * np.pi * 78 / 60 * t)
    held = np.repeat(blood[::12], 12)

    readings = readings_of(t, skin_of(0.6 * blood + 0.4 * held, noise=5e-5), place=STILL[:480])

    assert_right(readings, np.arange(0, 17, 60 / 78), share=0.3)


def test_a_noisy_pulse_gives_no_inflated_rmssd():
    t = np.arange(0, 92, 1 / 30)
    wave, beats, _ = pulse_of(t, arrhythmia=0.03)

    records = records_of([even_rois(t, skin_of(0.01 * wave, 1e-3))])

    rmssd = [record["RMSSD"] for record in records if record["type"] == "hrv"][-1]
    assert rmssd is None or rmssd == pytest.approx(1e3 * np.diff(beats, 2).std(), rel=0.15)

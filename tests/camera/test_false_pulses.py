"""Lamps, encoders and wrong frame rates: a rate that is given is right."""

import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals.camera.footage import Footage
from gnuradio.vitals.simulation.camera import LAMP_SHAPES, Lamp, keyframe_errors
from pulse_support import heart_errors, pulse_of, readings_of, records_of, skin_of
from support import readings, refusal
from video_support import write_video

WALL = np.array([180, 130, 110])
GREEN_ALONE = [np.nan, 1, np.nan]


def assert_no_rate(records):
    assert len(readings(records)) >= 14
    assert not any(r["heart_rate_bpm"] or r["breath_rate_bpm"] for r in readings(records))


def saved(path, header, *columns):
    np.savetxt(path, np.column_stack(columns), "%.4f", ",", header=header, comments="")
    return path


@pytest.mark.parametrize(("header", "columns"), [("t,R,G,B", slice(3)), ("t,G", 1)])
def test_mains_flicker_that_aliases_to_72_a_minute_is_no_pulse(tmp_path, header, columns):
    t, rng = np.arange(0, 22, 1 / 24.7), np.random.default_rng(0)
    colours = WALL * Lamp().light(t, rng) + rng.normal(0, 0.03, (len(t), 3))
    path = saved(tmp_path / "lamp.csv", header, t, colours[:, columns])

    records = records_of(Footage(path).pieces())

    assert_no_rate(records)
    assert {"not_blood", "like_a_lamp"} & set(readings(records)[-1]["reason_codes"])


@pytest.mark.parametrize("region", ["all", "16,16,32,32"])
def test_a_picture_that_flickers_and_has_no_background_is_no_pulse(tmp_path, region):
    t, rng = np.arange(0, 15, 1 / 15), np.random.default_rng(0)
    colours = WALL * Lamp(1.2).light(t, rng)
    pictures = (rng.normal(colour, 2, (64, 64, 3)).astype(np.uint8) for colour in colours)
    write_video(tmp_path / "warm.mkv", pictures, t, fps=15, codec="ffv1", pix_fmt="bgr0")

    assert_no_rate(records_of(Footage(tmp_path / "warm.mkv", region).pieces()))


def test_coloured_light_on_the_face_alone_is_no_pulse():
    t = np.arange(0, 20, 1 / 30)
    skin = skin_of(0 * t) * Lamp(1.3).light(t, np.random.default_rng(0))

    assert_no_rate(readings_of(t, skin, 1, np.zeros((len(t), 2))))


def drawn(seed):
    """Frame times, the colours that are kept, and a lamp's light."""
    rng = np.random.default_rng(seed)
    alias_hz = rng.uniform(0.7, 3) * rng.choice([-1, 1])
    t = np.arange(0, 20, rng.choice([3, 4]) / (100 - alias_hz))
    depths = 10 ** rng.uniform(-2.7, -1.7) * rng.uniform(0.1, 1, 3)
    lamp = Lamp(100, tuple(depths), LAMP_SHAPES[seed % 4], is_on_mains=True)
    return t, GREEN_ALONE if seed % 3 == 0 else 1, lamp.light(t, rng), rng


@pytest.mark.parametrize("seed", range(8))
def test_no_lamp_gives_a_rate_but_a_heart_in_its_place_does(seed):
    t, kept, light, rng = drawn(seed)
    wave, beats, _ = pulse_of(t, rng.uniform(55, 130), seed=seed)

    assert_no_rate(readings_of(t, skin_of(0 * t, seed=seed) * light * kept))
    errors = heart_errors(readings_of(t, skin_of(0.005 * wave, seed=seed) * kept), beats)
    assert len(errors) >= 5
    assert errors.max() < 2


@pytest.mark.parametrize("seed", range(8, 12))
def test_under_a_lamp_a_rate_that_is_given_is_the_hearts(seed):
    t, kept, light, rng = drawn(seed)
    wave, beats, _ = pulse_of(t, rng.uniform(55, 130), seed=seed)

    skin = skin_of(0.005 * wave, seed=seed) * light * kept

    assert heart_errors(readings_of(t, skin), beats).max(initial=0) < 3


@pytest.mark.parametrize("seed", range(4))
def test_no_encoder_gives_a_rate(seed):
    t, kept, _, rng = drawn(seed)
    errors = keyframe_errors(len(t), rng.integers(10, 36), 10 ** rng.uniform(-3, -2), rng)

    assert_no_rate(readings_of(t, skin_of(0 * t, 1e-4, seed=seed) * errors * kept))


def test_a_paced_heart_is_known_by_its_colour_and_shape():
    t = np.arange(0, 16, 1 / 30)
    wave, beats, _ = pulse_of(t, 70, arrhythmia=0)

    errors = heart_errors(readings_of(t, skin_of(0.005 * wave)), beats)

    assert len(errors) >= 5
    assert errors.max() < 1


def test_a_rate_is_refused_for_a_trace_that_lost_a_fifth_of_its_frames(tmp_path):
    t = np.arange(0, 16, 1 / 30)
    t = t[(np.random.default_rng(0).random(len(t)) > 0.2) | (t == 0)]
    wave, beats, _ = pulse_of(t)
    path = saved(tmp_path / "trace.csv", "time,R,G,B", t, skin_of(0.005 * wave))

    assert "leave out --rate" in refusal("camera", path, "--rate", 30)
    assert heart_errors(readings(records_of(Footage(path).pieces())), beats).max() < 2


@pytest.mark.parametrize(
    ("stamps_of", "is_contradicted"),
    [
        (lambda n: n / 29.97, False),
        (lambda n: n // 16 * 16 / 30, False),
        (lambda n: n // 30, False),
        (lambda n: n / 30 - 100 * (n > 400), False),
        (lambda n: n, False),
        (lambda n: n / 28.5, True),
        (lambda n: 1000 * n / 60, True),
        (lambda n: n // 20, True),
        (lambda n: n / 30 + (n > 5500), True),
    ],
    ids=["near", "bursts", "coarse", "set", "count", "slow", "fast", "coarse-slow", "late-gap"],
)
def test_a_rate_must_fit_what_the_stamps_do_tell(tmp_path, stamps_of, is_contradicted):
    n = np.arange(6000)
    path = saved(tmp_path / "a.csv", "time,G", stamps_of(n), 100 + n % 7)

    def last_s():
        return list(Footage(path, rate=30)._frames.chunks())[-1][0][-1]

    if is_contradicted:
        with pytest.raises(vitals.InputError, match="by its own times"):
            last_s()
    else:
        assert last_s() == pytest.approx(n[-1] / 30)

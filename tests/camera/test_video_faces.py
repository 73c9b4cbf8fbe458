"""These skip compression, whose noise would hide that of the tracking."""

import cv2
import numpy as np
import pytest
from gnuradio.vitals.camera.roi_samples import BACKGROUND, PLACE, SKIN
from gnuradio.vitals.camera.video.frames import Frame
from gnuradio.vitals.camera.video.roi_averager import RoiAverager
from skimage import data
from video_support import film, watch, write_video

SIZE, FPS, PULSE = (320, 240), 10, 0.005


def roi_at(pictures, fps=FPS):
    pictures = list(pictures)
    averager = RoiAverager(pictures[0].shape[1::-1], None, None)
    return np.array([averager.process(Frame(k / fps, p)) for k, p in enumerate(pictures)])


def scene(duration_s, **options):
    truth, pictures = film(duration_s, fps=FPS, size=SIZE, **{"pulse": 0, "light": 0} | options)
    return truth, list(pictures)


def moved(picture, right=0, tilt_deg=0, zoom=1):
    matrix = cv2.getRotationMatrix2D((160, 120), tilt_deg, zoom)
    matrix[0, 2] += right
    return cv2.warpAffine(picture, matrix, SIZE, borderMode=cv2.BORDER_REPLICATE)


@pytest.fixture(scope="module")
def face():
    return scene(0.2)[1][0]


@pytest.fixture(scope="module")
def wall():
    return scene(0.2, face=False)[1][0]


def test_a_swaying_head_is_followed_to_a_tenth_of_a_pixel_with_no_false_pulse():
    truth, pictures = scene(8, motion=2)

    rois = roi_at(pictures)

    moves, true_moves = (p - p.mean(axis=0) for p in (rois[:, PLACE], truth.places))
    width = np.sum(moves * true_moves) / np.sum(moves**2)
    assert width == pytest.approx(truth.face[2], rel=0.2)
    assert np.std(width * moves - true_moves) < 0.1
    assert np.abs(np.diff(np.log(rois[:, 1]), 2)).max() < PULSE / 2


@pytest.mark.parametrize("tone", [1, 0.3])
def test_the_pulse_keeps_its_size_on_light_and_dark_skin_and_stays_off_the_wall(tone):
    with_pulse, without = (roi_at(scene(3, pulse=p, tone=tone)[1]) for p in (0.02, 0))
    truth = scene(3)[0]

    change = with_pulse / without - 1

    def at(times_s):
        return np.interp(times_s, truth.frames_s, change[:, 1]).mean()

    assert at(truth.beats_s[1:] - 0.2) - at(truth.beats_s[1:]) == pytest.approx(0.02, rel=0.2)
    assert np.ptp(change[:, BACKGROUND], axis=0).max() < 0.02 / 20


def test_flicker_shows_alike_on_skin_and_wall_and_does_not_move_the_face():
    rois = roi_at(scene(2, flicker_hz=1.3, flicker=0.05, motion=0)[1])

    skin, light = (np.log(rois[:, part][:, 1]) for part in (SKIN, BACKGROUND))
    assert np.polyfit(light, skin, 1)[0] == pytest.approx(1, abs=0.02)
    assert np.ptp(rois[:, PLACE], axis=0).max() < 0.002


def test_clipped_skin_is_left_out(face):
    bright = [cv2.convertScaleAbs(face, alpha=gain) for gain in (1.35, 1.35 * 0.98)]

    rois = roi_at(bright)

    assert rois[1, 0] / rois[0, 0] - 1 == pytest.approx(-0.02, rel=0.15)


@pytest.mark.parametrize(
    "change",
    [
        lambda p: moved(p, tilt_deg=28),
        lambda p: moved(p, tilt_deg=-28),
        lambda p: moved(p, zoom=0.45),
        lambda p: p // 8,
        lambda p: np.repeat(p[..., 1:2], 3, axis=2),
        lambda p: cv2.resize(p, (1440, 1080)),
        lambda _: cv2.resize(data.astronaut(), (640, 480)),
        lambda _: cv2.resize(data.astronaut(), (640, 360)),
    ],
    ids=["left", "right", "far", "dim", "monochrome", "large", "wide", "wider"],
)
def test_awkward_faces_are_found(face, change):
    assert np.isfinite(roi_at([change(face)] * 6, fps=2)[-1, SKIN]).all()


@pytest.mark.parametrize("name", ["brick", "chelsea", "coffee", "coins", "gravel", "rocket"])
def test_things_are_not_faces(name):
    picture = cv2.resize(getattr(data, name)(), SIZE, interpolation=cv2.INTER_AREA)
    picture = picture if picture.ndim == 3 else np.dstack([picture] * 3)

    assert np.isnan(roi_at([picture] * 5, fps=2)[:, SKIN]).all()


def test_a_face_that_leaves_gives_no_colour_until_it_is_back(face, wall):
    is_seen = np.isfinite(roi_at([face] * 5 + [wall] * 10 + [face] * 15)[:, 0])

    assert is_seen[:5].all()
    assert not is_seen[5:15].any()
    assert is_seen[-5:].all()


def test_the_light_going_out_loses_the_face(face):
    assert np.isnan(roi_at([face, 0 * face, 0 * face])[1:, SKIN]).all()


def test_a_jerk_is_followed_and_a_cut_is_marked(face):
    rois = roi_at([face, moved(face, 18)] + [moved(face, -40)] * 12)

    assert rois[1, SKIN] == pytest.approx(rois[0, SKIN], rel=PULSE / 5)
    assert np.isnan(rois[2, SKIN]).all()
    assert np.isfinite(rois[-1, SKIN]).all()


def test_a_spoilt_frame_is_passed_over_and_a_cut_is_not(face, tmp_path):
    pictures = [face] * 3 + [0 * face] + [face] * 6 + [moved(face, -65)] * 30
    write_video(path := tmp_path / "a.mp4", pictures, np.arange(40) / 30, crf=18)

    times_s, rois = watch(path)

    assert np.round(30 * times_s[:5]).tolist() == [0, 1, 2, 4, 5]
    is_seen = np.isfinite(rois[:, 0])
    assert is_seen[:9].all()
    assert not is_seen[9]
    assert is_seen[-1]


def test_the_wall_keeps_its_colour_while_the_person_crosses_it(face, wall):
    pictures = [wall.copy() for _ in range(30)]
    for k, picture in enumerate(pictures):
        picture[40:180, 105 + k : 215 + k] = face[40:180, 105:215]

    background = roi_at(pictures)[:, BACKGROUND]

    assert np.ptp(background, axis=0).max() < 0.01


def test_a_second_person_is_not_taken_for_the_first(face, wall, caplog):
    smaller, larger = moved(face, zoom=0.7), moved(face, zoom=1.3)
    pairs = [(face, smaller)] * 2 + [(face, larger)] * 4 + [(wall, larger)] * 8

    rois = roi_at((np.hstack(pair) for pair in pairs), fps=2)

    assert rois[5, PLACE] == pytest.approx(rois[0, PLACE], abs=0.01)
    assert np.isnan(rois[6:, SKIN]).all()
    assert "largest of 2 faces" in caplog.text

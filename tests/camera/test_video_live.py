"""The camera here is a mock; no device is opened."""

import time
from contextlib import closing
from itertools import islice

import cv2
import numpy as np
import pytest
from gnuradio.vitals.camera.roi_samples import SKIN
from gnuradio.vitals.camera.video import live_camera
from gnuradio.vitals.camera.video.reader import WHOLE_FRAME, Video
from gnuradio.vitals.core.errors import InputError

PERIOD_S = 0.01


class Capture:
    """Its red is the frame's number."""

    def __init__(self):
        self.n_frames, self.is_open, self.has_stamps = 250, True, True
        self.read_at_s = []

    def isOpened(self):
        return self.is_open

    def read(self):
        if len(self.read_at_s) >= self.n_frames:
            return False, None
        time.sleep(PERIOD_S)
        picture = np.full((48, 64, 3), (30, 60, len(self.read_at_s)), np.uint8)
        self.read_at_s.append(time.monotonic())
        return True, picture

    def get(self, _):
        return 1e3 * (5000 + PERIOD_S * len(self.read_at_s)) if self.has_stamps else 0.0

    def release(self):
        self.is_open = False


@pytest.fixture(autouse=True)
def capture(monkeypatch):
    capture = Capture()
    monkeypatch.setattr(cv2, "VideoCapture", lambda _: capture)
    return capture


def take(video, n_frames):
    chunks = list(islice((chunk for chunk in video.chunks() if len(chunk[0])), n_frames))
    assert all(len(times_s) == 1 for times_s, _ in chunks)
    return map(np.concatenate, zip(*chunks, strict=True))


def test_frames_that_a_slow_reader_misses_leave_a_true_gap(capture):
    with closing(Video(0, WHOLE_FRAME)) as video:
        assert (video.is_live, video.duration_s, video.start_utc[-1]) == (True, None, "Z")
        while len(capture.read_at_s) < 40:
            time.sleep(PERIOD_S)
        times_s, rois = take(video, 35)

    assert tuple(rois[0, SKIN]) == (0, 60, 30)
    assert rois[-1, 0] > 35
    assert times_s == pytest.approx(PERIOD_S * rois[:, 0])
    assert not capture.is_open


def test_without_stamps_a_frame_has_the_time_when_it_came(capture):
    capture.has_stamps = False
    with closing(Video(0, WHOLE_FRAME)) as video:
        time.sleep(0.3)
        times_s, _ = take(video, 20)

    errors_s = times_s - capture.read_at_s[:20]
    assert np.median(np.abs(errors_s - np.median(errors_s))) < 0.002


def test_a_camera_that_stops_is_a_failure_and_never_a_hang(capture, monkeypatch):
    capture.n_frames = 3
    monkeypatch.setattr(live_camera, "LONGEST_SILENCE_S", 0.5)
    sizes = []

    with closing(Video(0, WHOLE_FRAME)) as video, pytest.raises(RuntimeError, match="stopped"):
        sizes.extend(len(times_s) for times_s, _ in video.chunks())

    assert sum(sizes) == 3
    assert sizes[-1] == 0


@pytest.mark.parametrize(("is_open", "n_frames"), [(False, 9), (True, 0)])
def test_a_missing_or_busy_camera_is_refused(capture, is_open, n_frames):
    capture.is_open, capture.n_frames = is_open, n_frames

    with pytest.raises(InputError, match="camera 2 gives no picture"):
        Video(2)


def test_a_bad_region_lets_the_camera_go(capture):
    with pytest.raises(InputError, match="64 x 48"):
        Video(0, (60, 0, 10, 10))

    assert not capture.is_open

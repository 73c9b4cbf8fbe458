import os
import socket
import subprocess
import sys
import wave
from contextlib import closing
from pathlib import Path

import av
import numpy as np
import pytest
from gnuradio.vitals.camera.roi_samples import BACKGROUND, OTHER, PLACE, SKIN
from gnuradio.vitals.camera.video.reader import WHOLE_FRAME, Video
from gnuradio.vitals.core.errors import InputError
from video_support import watch, write_video

WALL, LEFT, RIGHT = (90, 100, 110), (200, 140, 120), (60, 160, 40)
CORNER = (0, 0, 16, 16)


def card():
    picture = np.full((96, 160, 3), WALL, np.uint8)
    picture[:32, :32], picture[:32, -32:] = LEFT, RIGHT
    return picture


def write_card(path, n_frames=5, picture=None, **options):
    pictures = [card() if picture is None else picture] * n_frames
    write_video(path, pictures, np.arange(n_frames) / 30, **options)
    return path


def write_grain(path, **options):
    pictures = np.random.default_rng(0).integers(100, 156, (300, 32, 32, 3), np.uint8)
    write_video(path, pictures, np.arange(300) / 30, crf=10, **options)
    return path.read_bytes()


def test_regions_and_the_wall_give_their_own_colours(tmp_path):
    _, rois = watch(write_card(tmp_path / "a.mp4", crf=10), CORNER, (144, 0, 16, 16))

    for part, colour in (SKIN, LEFT), (OTHER, RIGHT), (BACKGROUND, WALL):
        assert rois[-1, part] == pytest.approx(colour, abs=3)
    assert np.isnan(rois[:, PLACE]).all()


def test_a_fingertip_on_the_lens_leaves_no_background(tmp_path):
    _, rois = watch(write_card(tmp_path / "a.mp4"), WHOLE_FRAME)

    assert rois[-1, SKIN] == pytest.approx(card().mean(axis=(0, 1)), abs=3)
    assert np.isnan(rois[:, BACKGROUND]).all()


@pytest.mark.parametrize("suffix", ["mp4", "mkv", "ts"])
def test_frames_keep_their_uneven_times(tmp_path, suffix):
    true_s = np.cumsum(np.random.default_rng(0).choice([0.02, 0.033, 0.1], 40))
    write_video(path := tmp_path / f"a.{suffix}", [card()] * 40, true_s)

    assert watch(path, CORNER)[0] == pytest.approx(true_s - true_s[0], abs=1e-3)


@pytest.mark.parametrize("codec", ["mpeg4", "ffv1"])
def test_an_avi_keeps_the_places_of_dropped_frames(tmp_path, codec):
    true_s = np.delete(np.arange(20), [4, 5, 11]) / 30
    write_video(path := tmp_path / "a.avi", [card()] * 17, true_s, codec=codec)

    assert watch(path, CORNER)[0] == pytest.approx(true_s, abs=1e-3)


def test_an_avi_whose_frames_are_stored_out_of_order_has_rising_times(tmp_path):
    with av.open(str(path := tmp_path / "a.avi"), "w") as container:
        stream = container.add_stream("libx264", 30, width=160, height=96)
        for _ in range(20):
            container.mux(stream.encode(av.VideoFrame.from_ndarray(card(), "rgb24")))
        container.mux(stream.encode())

    assert watch(path, CORNER)[0] == pytest.approx(np.arange(20) / 30, abs=1e-3)


def test_recordings_joined_end_to_end_have_a_break_between_them(tmp_path, caplog):
    path = write_card(tmp_path / "a.ts", 60)
    path.write_bytes(2 * path.read_bytes())

    steps_s = np.diff(watch(path, CORNER)[0])

    assert steps_s.min() > 0
    assert steps_s[59] > 0.5
    assert "clock jumps" in caplog.text


@pytest.mark.parametrize("quarters", [1, 2, 3])
def test_regions_are_in_the_upright_picture(tmp_path, quarters):
    stored = np.rot90(card(), -quarters).copy()
    path = write_card(tmp_path / "a.mp4", picture=stored, rotation=90 * quarters, crf=10)

    _, rois = watch(path, CORNER, (144, 0, 16, 16))

    assert rois[-1, :6] == pytest.approx([*LEFT, *RIGHT], abs=3)


def test_monochrome_video_has_three_equal_colours(tmp_path):
    grey = card()[..., 0].copy()
    path = write_card(tmp_path / "a.mkv", picture=grey, codec="ffv1", pix_fmt="gray")

    assert watch(path, CORNER)[1][-1, SKIN] == pytest.approx([LEFT[0]] * 3)


def test_a_file_says_when_it_began_and_how_long_it_is(tmp_path):
    began = "2024-03-05T14:00:00Z"
    dated = write_card(tmp_path / "a.mp4", 60, metadata={"creation_time": began})

    with closing(Video(dated, CORNER)) as video:
        assert (video.start_utc, video.is_live) == (began, False)
        assert video.duration_s == pytest.approx(2, abs=0.05)
    with closing(Video(write_card(tmp_path / "b.mp4"), CORNER)) as video:
        assert video.start_utc is None


def test_a_start_is_not_later_than_the_file_allows(tmp_path):
    ended = write_card(tmp_path / "a.mp4", 300, metadata={"creation_time": "2024-03-05T14:00:00Z"})
    os.utime(ended, (1_709_647_200,) * 2)

    with closing(Video(ended, CORNER)) as video:
        assert video.start_utc is None


def test_an_iphones_own_date_outlasts_an_export(tmp_path):
    dates = {
        "com.apple.quicktime.creationdate": "2024-03-05T15:00:00+0100",
        "creation_time": "2024-04-01T09:00:00Z",
    }
    path = write_card(tmp_path / "a.mov", metadata=dates, options={"movflags": "use_metadata_tags"})

    with closing(Video(path, CORNER)) as video:
        assert video.start_utc == "2024-03-05T14:00:00Z"


def test_a_title_that_is_not_utf8_does_not_matter(tmp_path):
    path = write_card(tmp_path / "a.mp4", 60, metadata={"title": "cafe"})
    before, _, after = path.read_bytes().partition(b"cafe")
    path.write_bytes(before + "café".encode("latin-1") + after)

    assert after
    assert len(watch(path, CORNER)[0]) == 60


def test_a_whole_file_gives_no_warning(tmp_path, caplog):
    write_grain(path := tmp_path / "a.mp4")

    assert np.isfinite(watch(path, CORNER)[1][:, SKIN]).all()
    assert not caplog.text


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.mp4", {"options": {"movflags": "faststart"}}),
        ("a.mkv", {}),
        ("a.avi", {"codec": "ffv1"}),
    ],
)
def test_half_a_file_gives_half_its_frames_and_a_warning(tmp_path, caplog, name, options):
    data = write_grain(path := tmp_path / name, **options)
    path.write_bytes(data[: len(data) // 2])

    times_s, _ = watch(path, CORNER)

    assert times_s[-1] == pytest.approx(5, abs=0.6)
    assert "cut short" in caplog.text


def test_damaged_frames_give_no_colour_until_the_next_key_frame(tmp_path, caplog):
    data = bytearray(write_grain(path := tmp_path / "a.mp4"))
    _, whole = watch(path, CORNER)
    data[len(data) // 2 : len(data) // 2 + 3000] = bytes(3000)
    path.write_bytes(data)

    times_s, rois = watch(path, CORNER)

    is_given = np.isfinite(rois[:, 0])
    assert is_given[times_s < 4].all()
    assert is_given[-1]
    assert (rois[is_given, 0] == whole[np.round(30 * times_s[is_given]).astype(int), 0]).all()
    assert "damaged" in caplog.text


def test_closing_ends_the_chunks(tmp_path):
    video = Video(write_card(tmp_path / "a.mp4", 90), CORNER)
    chunks = video.chunks()
    next(chunks)

    video.close()
    video.close()

    assert not list(chunks)


@pytest.mark.parametrize("region", [(-1, 0, 9, 9), (152, 0, 9, 9), (0, 90, 9, 9), (5, 5, 0, 9)])
def test_a_region_must_be_in_the_picture(tmp_path, region):
    path = write_card(tmp_path / "a.mp4")

    for regions in (region, None), (CORNER, region):
        with pytest.raises(InputError, match="160 x 96"):
            Video(path, *regions)


@pytest.mark.parametrize("shape", [(8, 8, 3), (16, 9000, 3)])
def test_absurd_sizes_are_refused(tmp_path, shape):
    path = write_card(tmp_path / "a.mkv", 1, np.zeros(shape, np.uint8), codec="ffv1")

    with pytest.raises(InputError, match="sides are from"):
        Video(path)


def test_what_is_not_a_video_is_refused(tmp_path):
    (tmp_path / "empty.mp4").touch()
    (tmp_path / "words.mp4").write_text("Not a video.\n" * 100)
    (tmp_path / "unfinished.mp4").write_bytes(write_grain(tmp_path / "whole.mp4")[:9000])
    os.mkfifo(tmp_path / "pipe.mp4")
    with wave.open(str(tmp_path / "sound.wav"), "wb") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes(bytes(800))

    for name, cause in {
        "missing.mp4": "No such file",
        ".": "directory",
        "pipe.mp4": "not an ordinary file",
        "empty.mp4": "not a video",
        "words.mp4": "not a video",
        "sound.wav": "not a video",
        "unfinished.mp4": "lost its index",
    }.items():
        with pytest.raises(InputError, match=cause):
            Video(tmp_path / name)


def test_neither_the_network_nor_another_file_is_opened(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_card(tmp_path / "other.ts")
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        url = f"http://127.0.0.1:{server.getsockname()[1]}/a.ts"
        playlist = "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{}\n#EXT-X-ENDLIST\n"
        for name, text in {
            "far.m3u8": playlist.format(url),
            "near.m3u8": playlist.format("other.ts"),
            "list.mp4": "ffconcat version 1.0\nfile other.ts\n",
        }.items():
            Path(name).write_text(text)
            with pytest.raises(InputError, match="playlists"):
                Video(Path(name))
        with pytest.raises(InputError, match="network"):
            Video(Path(url))
        with pytest.raises(BlockingIOError):
            server.accept()


def test_without_opencv_the_message_says_how_to_get_it():
    script = (
        "import sys; sys.modules['cv2'] = None\n"
        "from gnuradio.vitals.camera.video.reader import Video\n"
        "print('imported'); Video('a.mp4')"
    )

    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)

    assert "imported" in result.stdout
    assert "pip install 'av>=" in result.stderr

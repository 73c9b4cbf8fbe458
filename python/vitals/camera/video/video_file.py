"""The frames of a local video file, at the times that its container gives them.

PyAV decodes, and not OpenCV, because it gives each frame's own time and flags damage.
"""

import re
import threading
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Real
from ...core.errors import InputError, blaming, log
from ...recordings.dates import from_unix, parse_datetime, utc_text
from .frames import LONGEST_SIDE, Frame, check_size
from .libraries import av, cv2

# FFmpeg is handed an open file, and may open nothing itself. No playlist is among these formats.
_OPTIONS = {
    "format_whitelist": "mov,matroska,avi,mpegts,mpeg,asf,flv,ogg,nut,mxf,dv,ivf,yuv4mpegpipe",
    "protocol_whitelist": "none",
    "max_pixels": str(LONGEST_SIDE**2),
}
_LONGEST_PAUSE_S = 600
_FILE_CLOCK_S = 3.0  # A file's time may be rounded down by 2 s, and a video's up.
_BREAK_S = 1.0  # Stands for a jump in the clock, so that no beat is timed across it.


class VideoFile:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._lock = threading.Lock()  # Closing under the decoder's feet would crash it.
        self._is_closed = self._was_damaged = False
        self._reformatter = av.video.reformatter.VideoReformatter()
        with blaming(path), ExitStack() as stack:
            self._container = stack.enter_context(_container(stack.enter_context(_open(path))))
            self._stream = _video_stream(self._container)
            self._decoded = self._decode()
            self._first = next(self._decoded, None)
            if self._first is None:
                raise InputError("no frame can be decoded; check that the file plays")
            first = self._first[0]
            check_size(first.width, first.height)
            self._stored_size = first.width, first.height
            self._turn = _turn(first)
            self.size = self._stored_size[::-1] if self._turn[0] else self._stored_size
            self._period_s = 1 / float(self._stream.guessed_rate or 30)
            self.duration_s = _duration_s(self._container, self._stream)
            latest_s = path.stat().st_mtime - (self.duration_s or 0)
            self.start_utc = _start_utc(self._container.metadata, latest_s)
            self.is_lossy = _is_lossy(self._stream, first)
            self._stack = stack.pop_all()

    def __iter__(self) -> Iterator[Frame]:
        first, self._first = self._first, None
        if first is None:
            return
        decoded, clock = chain([first], self._decoded), _Clock(self._period_s)
        while True:
            with self._lock:
                if self._is_closed:
                    return
                frame, is_sound = next(decoded, (None, False))
                if frame is None:
                    break
                time_s = clock.time_s(self._stamp_s(frame))
                picture = self._picture(frame) if is_sound else None
            yield Frame(time_s, picture)
        if clock.has_jumped:
            log.warning("%s: its clock jumps, so the times after that are not true", self._path)
        if self.duration_s and time_s + self._period_s < self.duration_s - 1:
            log.warning("%s: cut short at %.1f of %.1f s", self._path, time_s, self.duration_s)
        elif self._was_damaged:
            log.warning("%s: some frames are damaged, and were left out", self._path)

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            self._stack.close()

    def _decode(self) -> Iterator[tuple[Any, bool]]:
        """Each frame, and whether it is sound. Damage is inherited until the next key frame."""
        is_sound = True
        for packet in chain(self._packets(), [None]):
            try:
                frames = self._stream.codec_context.decode(packet)
            except av.FFmpegError:
                is_sound, self._was_damaged = False, True
                continue
            for frame in frames:
                is_sound = (is_sound or frame.key_frame) and not frame.is_corrupt
                self._was_damaged |= not is_sound
                yield frame, is_sound

    def _packets(self) -> Iterator[Any]:
        try:
            yield from (packet for packet in self._container.demux(self._stream) if packet.size)
        except (av.FFmpegError, OSError, IndexError):  # The last is for a stream that appears late.
            self._was_damaged = True

    def _stamp_s(self, frame: Any) -> float | None:
        # AVI has only the order of decoding, from which FFmpeg guesses the other badly.
        ticks = frame.dts if self._container.format.name == "avi" else frame.pts
        return None if ticks is None else float(ticks * self._stream.time_base)

    def _picture(self, frame: Any) -> Real:
        picture = self._reformatter.reformat(frame, *self._stored_size, "rgb24").to_ndarray()
        is_transposed, is_mirrored, is_inverted = self._turn
        if is_transposed:
            picture = cv2.transpose(picture)
        if is_mirrored or is_inverted:
            picture = cv2.flip(picture, -1 if is_mirrored and is_inverted else int(is_mirrored))
        return picture


class _Clock:
    """Time from the first frame, through missing stamps and recordings joined end to end."""

    def __init__(self, period_s: float) -> None:
        self._period_s = period_s
        self._last_s = -period_s
        self._origin_s: float | None = None
        self.has_jumped = False

    def time_s(self, stamp_s: float | None) -> float:
        if stamp_s is None:
            self._last_s += self._period_s
            return self._last_s
        if self._origin_s is None:
            self._origin_s = stamp_s - (self._last_s + self._period_s)
        if not -_BREAK_S < stamp_s - self._origin_s - self._last_s < _LONGEST_PAUSE_S:
            self._origin_s, self.has_jumped = stamp_s - self._last_s - _BREAK_S, True
        self._last_s = stamp_s - self._origin_s
        return self._last_s


def _open(path: Path) -> Any:
    if not path.exists() and re.match(r"[a-zA-Z][\w+.-]+:/", str(path)):
        raise InputError("video is not read from a network; name a local file")
    if path.exists() and not (path.is_file() or path.is_dir()):
        raise InputError("is not an ordinary file; name a video file, or give a camera's number")
    return path.open("rb")


def _container(file: Any) -> Any:
    # Before PyAV 19, which lost this option, a tag that is not UTF-8 would stop the reading.
    lenient = {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}
    try:
        return av.open(file, "r", options=_OPTIONS, **lenient)
    except (av.FFmpegError, OSError) as error:
        raise InputError(
            "is not a video, or has lost its index; name a complete MP4, MOV, MKV, WebM or AVI "
            "file (playlists are not followed)"
        ) from error


def _video_stream(container: Any) -> Any:
    for stream in container.streams.video:
        codec = stream.codec_context
        if codec and not stream.disposition & av.stream.Disposition.attached_pic:
            if codec.width:
                check_size(codec.width, codec.height)
            codec.options = {"max_pixels": _OPTIONS["max_pixels"]}
            return stream
    raise InputError("holds no video that can be decoded; name a video file")


def _turn(frame: Any) -> tuple[bool, bool, bool]:
    """Whether a player transposes the picture, then reverses its columns, and its rows."""
    matrix = frame.side_data.get("DISPLAYMATRIX")
    if matrix is None:
        return False, False, False
    (a, b), (c, d) = np.frombuffer(bytes(matrix), np.int32).reshape(3, 3)[:2, :2].tolist()
    return (True, c < 0, b < 0) if abs(b) > abs(a) else (False, a < 0, d < 0)


def _duration_s(container: Any, stream: Any) -> float | None:
    if container.format.name == "avi" and stream.frames:  # FFmpeg shortens it to fit a cut file.
        return float(stream.frames * stream.time_base)
    if stream.duration:
        return float(stream.duration * stream.time_base)
    return container.duration / av.time_base if container.duration else None


def _is_lossy(stream: Any, first: Any) -> bool:
    """H.264 and H.265 can be either. x264 and x265 write their settings into the stream."""
    codec = stream.codec_context
    notes = bytes(first.side_data.get("SEI_UNREGISTERED") or b"") + (codec.extradata or b"")
    return bool(codec.codec.lossy) and not re.search(rb"x264.* qp=0\b|x265.* lossless\b", notes)


def _start_utc(metadata: dict[str, str], latest_s: float) -> str | None:
    """creation_time may be of the end, of an export, or local. The file's own time can show it."""
    if "com.android.version" in metadata:  # Android may note when the recording ended.
        return None
    text = metadata.get("com.apple.quicktime.creationdate") or metadata.get("creation_time")
    moment = parse_datetime(text)
    if not moment or not from_unix(moment.timestamp()):
        return None
    return utc_text(moment) if moment.timestamp() < latest_s + _FILE_CLOCK_S else None

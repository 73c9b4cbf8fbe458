"""The frames of a local camera, at the times when they were captured."""

import queue
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from datetime import datetime, timezone

from ...core.errors import InputError, check_range
from ...recordings.dates import utc_text
from .frames import Frame, check_size
from .libraries import cv2

LONGEST_SILENCE_S = 5.0
_WAIT_S = 0.05
_BACKLOG = 30  # Frames. Any more are dropped, which their times then show.
_LOSSY = [int.from_bytes(code, "little") for code in (b"MJPG", b"JPEG", b"H264", b"HEVC")]


class LiveCamera:
    """A thread takes each frame as it comes, so that slow analysis cannot bend its time."""

    duration_s: float | None = None

    def __init__(self, number: int) -> None:
        check_range("a camera's number", number, 0, 99)  # OpenCV takes hundreds for a backend.
        self._number = number
        self._capture = cv2.VideoCapture(number)
        with ExitStack() as stack:
            stack.callback(self._capture.release)
            picture = self._capture.read()[1] if self._capture.isOpened() else None
            if picture is None:
                raise InputError(
                    f"camera {number} gives no picture; check that it is plugged in, that no "
                    "other program has it, and that you are in the 'video' group"
                )
            self._clocks_s = self._read_clocks()
            self.start_utc = utc_text(datetime.now(timezone.utc))
            self.is_lossy = self._capture.get(cv2.CAP_PROP_FOURCC) in _LOSSY
            self.size = picture.shape[1], picture.shape[0]
            check_size(*self.size)
            stack.pop_all()
        self._frames: queue.Queue[Frame] = queue.Queue(_BACKLOG)
        self._frames.put(Frame(0.0, picture))
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._read, name="camera", daemon=True)
        self._thread.start()

    def __iter__(self) -> Iterator[Frame | None]:
        while not self._closing.is_set():
            try:
                time_s, picture = self._frames.get(timeout=_WAIT_S)
            except queue.Empty:
                if time.monotonic() - self._clocks_s[0] > LONGEST_SILENCE_S:
                    raise RuntimeError(
                        f"camera {self._number} has stopped giving pictures; check its cable"
                    ) from None
                yield None
            else:
                yield Frame(time_s, cv2.cvtColor(picture, cv2.COLOR_BGR2RGB))

    def close(self) -> None:
        self._closing.set()
        self._thread.join(1.0)  # If the driver hangs, the thread lets the camera go when it can.

    def _read_clocks(self) -> tuple[float, float]:
        return time.monotonic(), self._capture.get(cv2.CAP_PROP_POS_MSEC) / 1e3

    def _read(self) -> None:
        time_s = 0.0
        try:
            while not self._closing.is_set():
                is_read, picture = self._capture.read()
                if not is_read or picture.shape[1::-1] != self.size:
                    self._closing.wait(_WAIT_S)
                    continue
                before, self._clocks_s = self._clocks_s, self._read_clocks()
                ours_s, drivers_s = self._clocks_s[0] - before[0], self._clocks_s[1] - before[1]
                # The driver's stamp is free of the scheduler's jitter, but not all give one.
                time_s += drivers_s if 0 < drivers_s < ours_s + 1 else ours_s
                with suppress(queue.Full):
                    self._frames.put_nowait(Frame(time_s, picture))
        finally:
            self._capture.release()

"""A video, a trace of colours or a live camera, as a source of ROI samples."""

from collections.abc import Iterator
from functools import partial

from ...camera.footage import Footage, Region, Source
from ...core.arrays import Real
from ...core.tags import Tag
from ...recordings.dates import parse_utc
from .base import LiveSource, check_duration, check_speed, paced


class camera_source(LiveSource):
    """Float vectors of 12 at 100 a second, for camera_vital_signs; docs/camera.md has the rest.

    source is a file, or a live camera's number. A region is (x, y, width, height) or "all", and
    without the first the face is followed. rate replaces a trace's times. speed is how many times
    real time a file is played, and 0 is as fast as possible. duration_s 0 sets no limit.
    """

    def __init__(
        self,
        source: Source,
        region: Region = None,
        other_region: Region = None,
        *,
        rate: float | None = None,
        speed: float = 0.0,
        duration_s: float = 0.0,
    ) -> None:
        check_speed(speed)  # Before a camera is opened.
        check_duration(duration_s)
        self._open = partial(Footage, source, region, other_region, rate)
        self._footage = footage = self._open()
        self._is_closed = False
        super().__init__(footage.signal, duration_s, {})
        self._stream(0.0 if footage.is_live else speed)

    def start(self) -> bool:
        if self._is_closed:
            try:
                self._footage, self._is_closed = self._open(), False
                self._stream(0.0)
            except Exception as error:
                self._fail(error)
                self._play(iter(()))
        return super().start()

    def stop(self) -> bool:
        if self._footage.is_live:  # A file goes on from where it was.
            self._footage.close()
            self._is_closed = True
        return super().stop()

    def _stream(self, speed: float) -> None:
        chunks = paced(self._footage.pieces(), self.samp_rate, speed)
        self._play(self._marked(_dated(chunks, self._footage.signal.start_utc)))


def _dated(chunks: Iterator[Real | Tag], start_utc: str | None) -> Iterator[Real | Tag]:
    if start := parse_utc(start_utc):
        yield Tag("rx_time", (start.replace(microsecond=0).timestamp(), start.microsecond / 1e6))
    yield from chunks

"""ROI samples from a video file or a live camera. No picture is stored or sent anywhere."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...core.arrays import Real
from ..roi_samples import WIDTH, without_brief_blanks
from .frames import WHOLE_FRAME, Frames, Region

__all__ = ["WHOLE_FRAME", "Region", "Video"]

_FILE_CHUNK = 30  # Frames.


class Video:
    """`source` is a local file, or a local camera's number.

    The skin is that of the largest face, unless `region` says where it is. `other` is a second
    patch of skin. Regions stay where they are put.
    """

    def __init__(
        self, source: Path | int, region: Region | None = None, other: Region | None = None
    ) -> None:
        # These need the optional packages.
        from .live_camera import LiveCamera
        from .roi_averager import RoiAverager
        from .video_file import VideoFile

        self.is_live = isinstance(source, int)
        self._frames: Frames = (
            LiveCamera(source) if isinstance(source, int) else VideoFile(Path(source))
        )
        self.size = self._frames.size
        self.duration_s = self._frames.duration_s
        self.start_utc = self._frames.start_utc
        region, other = ((0, 0, *self.size) if r == WHOLE_FRAME else r for r in (region, other))
        try:
            self._averager = RoiAverager(self.size, region, other)
        except BaseException:
            self.close()
            raise

    @property
    def facts(self) -> dict[str, bool | float]:
        """What the ROI samples do not show, and a ratio or a transit time depends on."""
        return {"is_lossy": self._frames.is_lossy, "row_gap": round(self._averager.row_gap, 3)}

    def chunks(self) -> Iterator[tuple[Real, Real]]:
        """Times from the first frame, and ROI samples, until the video ends or is closed.

        A camera gives each frame at once, and an empty chunk every 50 ms while it has none.
        """
        return without_brief_blanks(self._rois())

    def close(self) -> None:
        """May be called twice, and from any thread."""
        self._frames.close()

    def _rois(self) -> Iterator[tuple[Real, Real]]:
        times_s: list[float] = []
        rois: list[Real] = []
        for frame in self._frames:
            if frame is not None:
                times_s.append(frame.time_s)
                rois.append(self._averager.process(frame))
            if self.is_live or len(times_s) == _FILE_CHUNK:
                yield np.array(times_s), np.reshape(rois, (-1, WIDTH))
                times_s, rois = [], []
        if times_s:
            yield np.array(times_s), np.array(rois)

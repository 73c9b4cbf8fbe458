"""A camera's locator: the ROI samples since the view of the skin was last spoilt."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Real
from ..core.findings import Cause, Finding
from ..targets.epochs import Epoch
from ..targets.trace import TRACE_S
from .roi_samples import EVEN_RATE_HZ, FRAME_RATE, PLACE, SKIN, blank_rois

_LEAD = 5  # A second ends this many ROI samples early, since its last frame is before its end.
_SLOWEST_HZ = 8.0
_RESTLESS = 0.6  # In face widths a second.
_ROI_LAG = 10


class SkinView(NamedTuple):
    rois: Real
    end_s: float  # The time of the last.
    trouble: Finding | None  # In the last second.


class SkinLocator:
    lead_s = _LEAD / EVEN_RATE_HZ

    def __init__(self) -> None:
        self._rois = blank_rois(0)

    def update(self, epoch: Epoch) -> SkinView:
        new = epoch.samples.real.astype(float)
        trouble = epoch.told if epoch.is_interrupted else _trouble_in(new)
        kept = np.concatenate([self._rois, new])[-TRACE_S * EVEN_RATE_HZ :]
        self._rois = blank_rois(0) if trouble else kept
        return SkinView(self._rois, epoch.t - (_LEAD + 1) / EVEN_RATE_HZ, trouble)


def has_face(rois: Real) -> bool:
    return bool(np.isfinite(rois[:, PLACE]).all())


def _trouble_in(epoch: Real) -> Finding | None:
    is_seen = np.isfinite(epoch[:, SKIN]).any(axis=1)
    if not np.isfinite(epoch[:, FRAME_RATE]).all():
        return Finding(Cause.MISSING_FRAMES)
    if not is_seen.all():
        return Finding(Cause.FACE_LOST if is_seen.any() else Cause.NO_FACE)
    if (frame_rate_hz := epoch[:, FRAME_RATE].mean()) < _SLOWEST_HZ:
        return Finding(Cause.SLOW_FRAMES, frame_rate_hz, _SLOWEST_HZ)
    moves = epoch[_ROI_LAG:, PLACE] - epoch[:-_ROI_LAG, PLACE]
    speed = np.sqrt(np.mean(np.sum(moves**2, axis=1))) * EVEN_RATE_HZ / _ROI_LAG
    return Finding(Cause.HEAD_MOVES, speed, _RESTLESS) if speed > _RESTLESS else None

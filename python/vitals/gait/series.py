"""The records that hold the arrays of one walk."""

import math

import numpy as np

from ..core.arrays import Real
from ..core.records import Record
from .components import Components
from .tracks import PARTS, Tracks
from .walk import Walk

FIELDS = {
    "tracks": [f"{part}_m_s" for part in PARTS],
    "components": ["velocity_m_s", "range_m", "level_db"],
}


def tracks_record(walk: Walk, tracks: Tracks) -> Record:
    return _record("tracks", walk, tracks.t, tracks.velocities_m_s.T)


def components_record(walk: Walk, found: Components) -> Record:
    columns = np.array([found.velocity_m_s, found.range_m, found.level_db.round(1)])
    return _record("components", walk, found.t, columns)


def _record(kind: str, walk: Walk, t: Real, columns: Real) -> Record:
    fields = {name: _listed(x, 3) for name, x in zip(FIELDS[kind], columns, strict=True)}
    return {"type": kind, "subject": int(walk.subject), "times": _listed(t, 4), **fields}


def _listed(values: Real, digits: int) -> list[float | None]:
    rounded = np.round(values.astype(float), digits) + 0.0
    return [value if math.isfinite(value) else None for value in rounded.tolist()]

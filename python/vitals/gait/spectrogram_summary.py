"""Gathers what the picture of a recording shows, in memory that does not grow with its length."""

import math
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Complex, Real
from ..core.records import Record
from .limbs.components import Components
from .maps import RangeDoppler, all_ranges, velocity_axis
from .radar import Radar
from .walk import TRACK_RATE_HZ, Stand, Tracks, Walk

_MAP_RATE_HZ = 50
_MOST_COLUMNS = 3000
_MOST_POINTS = 6000  # Of a track, over the whole recording.
_MOST_EVENTS = 2000  # More would be narrower than a pixel.
_MOST_PEOPLE = 4  # Who get a panel.
_N_VELOCITIES = 256
_FASTEST_M_S = 10.0
_REACH_M = 0.8  # From the torso to a foot.


class Strip:
    """A map over time. When it is full, each two columns become one, which holds their most."""

    def __init__(self, height: int) -> None:
        self._levels_db = np.full((_MOST_COLUMNS, height), np.nan, np.float32)
        self._merged, self._n_columns = 1, 0

    @property
    def levels_db(self) -> Real:
        return self._levels_db[: max(self._n_columns, 1)]

    @property
    def limits_s(self) -> tuple[float, float]:
        return -0.5 / _MAP_RATE_HZ, (len(self.levels_db) * self._merged - 0.5) / _MAP_RATE_HZ

    def put(self, index: int, column: Real) -> None:
        while index >= _MOST_COLUMNS * self._merged:
            pairs = np.fmax(self._levels_db[::2], self._levels_db[1::2])
            self._levels_db = np.concatenate([pairs, np.full_like(pairs, np.nan)])
            self._merged, self._n_columns = 2 * self._merged, (self._n_columns + 1) // 2
        at = index // self._merged
        self._levels_db[at] = np.fmax(self._levels_db[at], column)
        self._n_columns = max(self._n_columns, at + 1)


@dataclass(frozen=True, eq=False)
class Outline:
    """A walk, thinned out for drawing."""

    record: Record
    t: Real
    velocities_m_s: Real  # [times, PARTS]
    range_m: Real | None
    dots: Real  # The components' times and velocities, as [2, n].


class SpectrogramSummary:
    """duration_s may be an estimate. For sweeps, people has the first walkers' own spectrograms."""

    def __init__(self, radar: Radar, duration_s: float) -> None:
        self.radar, self.ranges_m = radar, all_ranges(radar)
        self.velocities_m_s = velocity_axis(min(radar.span_m_s / 2, _FASTEST_M_S), _N_VELOCITIES)
        self.spectrogram, self.range_time = Strip(_N_VELOCITIES), Strip(len(self.ranges_m))
        self.people: dict[int, Strip] = {}
        self.walks: list[Outline] = []
        self.stands: list[Stand] = []
        self._maps, self._n_maps = self._new_maps(), 0
        self._stride = max(1, math.ceil(duration_s * TRACK_RATE_HZ / _MOST_POINTS))

    def add_frames(self, frames: Complex) -> None:
        for levels_db in self._maps.process(frames):
            self.spectrogram.put(self._n_maps, levels_db.max(axis=0))
            self.range_time.put(self._n_maps, levels_db.max(axis=1))
            self._n_maps += 1

    def add_stand(self, stand: Stand) -> None:
        if len(self.stands) < _MOST_EVENTS:
            self.stands.append(stand)

    def add_walk(self, walk: Walk, record: Record, tracks: Tracks, components: Components) -> None:
        if len(self.walks) == _MOST_EVENTS:
            return
        thin = slice(None, None, self._stride)
        t, velocities_m_s = tracks.t[thin].copy(), tracks.velocities_m_s[thin].copy()
        range_m = None if walk.range_m is None else np.interp(t, walk.t, walk.range_m)
        dots = np.array([components.t[thin], components.velocity_m_s[thin]])
        self.walks.append(Outline(record, t, velocities_m_s, range_m, dots))
        has_panel = walk.subject in self.people or len(self.people) < _MOST_PEOPLE
        if walk.range_m is not None and has_panel:
            self._add_own(walk, walk.range_m)

    def _add_own(self, walk: Walk, range_m: Real) -> None:
        strip = self.people.setdefault(walk.subject, Strip(_N_VELOCITIES))
        first = round(walk.t[0] * _MAP_RATE_HZ)
        for index, levels_db in enumerate(self._new_maps().process(walk.frames), first):
            distances_m = np.abs(self.ranges_m - np.interp(index / _MAP_RATE_HZ, walk.t, range_m))
            is_near = distances_m <= distances_m.min() + _REACH_M
            strip.put(index, levels_db[is_near].max(axis=0))

    def _new_maps(self) -> RangeDoppler:
        return RangeDoppler(self.radar, self.ranges_m, self.velocities_m_s, _MAP_RATE_HZ)

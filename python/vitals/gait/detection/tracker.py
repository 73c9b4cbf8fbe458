"""Links sightings into the trails of people who keep one direction."""

from dataclasses import dataclass, field

import numpy as np

from ..radar import Radar
from .torso_detector import RangeGrid, Sighting

_LOST_S, _HIDDEN_S = 1.1, 3.0  # How long a trail waits: in the open, and beside another.
_RANGE_GATE_M, _SPEED_GATE_M_S = 0.3, 0.7
_SHADOW_FADE = 1.5  # In log power.
_ESTABLISHED = 4
_MOST_TRAILS = 16


@dataclass(eq=False)
class Trail:
    bounds_s: tuple[float, float] = -np.inf, np.inf  # Where it was cut.
    t: list[float] = field(default_factory=list)
    range_m: list[float] = field(default_factory=list)  # Unwrapped.
    velocity_m_s: list[float] = field(default_factory=list)
    level: float = 0.0

    @property
    def is_established(self) -> bool:
        return len(self.t) >= _ESTABLISHED

    @property
    def pace_m_s(self) -> float:
        return float(np.mean(self.velocity_m_s[-3:]))

    def range_at(self, t: float) -> float:
        return self.range_m[-1] - self.pace_m_s * (t - self.t[-1])

    def add(self, t: float, range_m: float, sighting: Sighting) -> None:
        self.t.append(t)
        self.range_m.append(range_m)
        self.velocity_m_s.append(sighting.velocity_m_s)
        self.level = self.level if sighting.is_shadowed else sighting.level

    def cut(self) -> "Trail":
        """Gives the trail so far, and goes on from its last sighting."""
        lists = self.t, self.range_m, self.velocity_m_s
        done = Trail((self.bounds_s[0], self.t[-1]), *lists)
        self.bounds_s = self.t[-1], np.inf
        self.t, self.range_m, self.velocity_m_s = (values[-1:] for values in lists)
        return done


class Trails:
    def __init__(self, radar: Radar, grid: RangeGrid) -> None:
        self._radar, self._grid = radar, grid
        self.live: list[Trail] = []

    def update(self, t: float, sightings: list[Sighting]) -> list[Trail]:
        """Gives the trails that have ended."""
        pairs = [(self._cost(a, t, b), a, b) for a in self.live for b in sightings]
        free = list(sightings)
        for cost, trail, sighting in sorted(pairs, key=lambda pair: pair[0]):
            if cost < np.inf and trail.t[-1] < t and sighting in free:
                free.remove(sighting)
                trail.add(t, trail.range_at(t) + self._miss_m(trail, t, sighting), sighting)
        for sighting in free:
            if not sighting.is_shadowed and len(self.live) < _MOST_TRAILS:
                self.live.append(Trail())
                self.live[-1].add(t, sighting.range_m, sighting)
        ended = [trail for trail in self.live if t - trail.t[-1] > self._patience_s(trail, t)]
        self.live = [trail for trail in self.live if trail not in ended]
        return ended

    def _miss_m(self, trail: Trail, t: float, sighting: Sighting) -> float:
        return float(self._grid.wrapped(sighting.range_m - trail.range_at(t)))

    def _cost(self, trail: Trail, t: float, sighting: Sighting) -> float:
        if trail.pace_m_s * sighting.velocity_m_s < 0:
            return np.inf
        if not self._radar.has_range:
            return np.inf if sighting.is_shadowed else 0.0
        if sighting.is_shadowed and (
            not trail.is_established or sighting.level < trail.level - _SHADOW_FADE
        ):
            return np.inf
        gate_m = _RANGE_GATE_M * (1 + (t - trail.t[-1]) / 2) + self._radar.resolution_m / 2
        misses = (
            self._miss_m(trail, t, sighting) / gate_m,
            (sighting.velocity_m_s - trail.pace_m_s) / _SPEED_GATE_M_S,
        )
        if (cost := float(np.hypot(*misses))) > 1.2:
            return np.inf
        return cost + 0.2 * sighting.is_shadowed + (not trail.is_established)

    def _patience_s(self, trail: Trail, t: float) -> float:
        is_hidden = self._radar.has_range and any(
            abs(self._grid.wrapped(other.range_at(t) - trail.range_at(t))) < 2 * self._grid.reach_m
            for other in self.live
            if other is not trail and other.is_established
        )
        return _HIDDEN_S if is_hidden and trail.is_established else _LOST_S

"""Links detections into the tracks of people who keep one direction."""

from dataclasses import dataclass, field

import numpy as np

from ..radar import Radar
from .torso_detector import Detection, RangeGrid

_LOST_S, _HIDDEN_S = 1.1, 3.0  # How long a track waits: in the open, and beside another.
_RANGE_GATE_M, _SPEED_GATE_M_S = 0.3, 0.7
_SHADOW_FADE = 1.5  # In log power.
_ESTABLISHED = 4
_MOST_TRACKS = 16


@dataclass(eq=False)
class TorsoTrack:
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

    def add(self, t: float, range_m: float, detection: Detection) -> None:
        self.t.append(t)
        self.range_m.append(range_m)
        self.velocity_m_s.append(detection.velocity_m_s)
        self.level = self.level if detection.is_shadowed else detection.level

    def cut(self) -> "TorsoTrack":
        """Gives the track so far, and goes on from its last detection."""
        lists = self.t, self.range_m, self.velocity_m_s
        done = TorsoTrack((self.bounds_s[0], self.t[-1]), *lists)
        self.bounds_s = self.t[-1], np.inf
        self.t, self.range_m, self.velocity_m_s = (values[-1:] for values in lists)
        return done


class TorsoTracker:
    def __init__(self, radar: Radar, grid: RangeGrid) -> None:
        self._radar, self._grid = radar, grid
        self.live: list[TorsoTrack] = []

    def update(self, t: float, detections: list[Detection]) -> list[TorsoTrack]:
        """Gives the tracks that have ended."""
        pairs = [(self._cost(a, t, b), a, b) for a in self.live for b in detections]
        free = list(detections)
        for cost, track, detection in sorted(pairs, key=lambda pair: pair[0]):
            if cost < np.inf and track.t[-1] < t and detection in free:
                free.remove(detection)
                track.add(t, track.range_at(t) + self._miss_m(track, t, detection), detection)
        for detection in free:
            if not detection.is_shadowed and len(self.live) < _MOST_TRACKS:
                self.live.append(TorsoTrack())
                self.live[-1].add(t, detection.range_m, detection)
        ended = [track for track in self.live if t - track.t[-1] > self._patience_s(track, t)]
        self.live = [track for track in self.live if track not in ended]
        return ended

    def _miss_m(self, track: TorsoTrack, t: float, detection: Detection) -> float:
        return float(self._grid.wrapped(detection.range_m - track.range_at(t)))

    def _cost(self, track: TorsoTrack, t: float, detection: Detection) -> float:
        if track.pace_m_s * detection.velocity_m_s < 0:
            return np.inf
        if not self._radar.has_range:
            return np.inf if detection.is_shadowed else 0.0
        if detection.is_shadowed and (
            not track.is_established or detection.level < track.level - _SHADOW_FADE
        ):
            return np.inf
        gate_m = _RANGE_GATE_M * (1 + (t - track.t[-1]) / 2) + self._radar.resolution_m / 2
        misses = (
            self._miss_m(track, t, detection) / gate_m,
            (detection.velocity_m_s - track.pace_m_s) / _SPEED_GATE_M_S,
        )
        if (cost := float(np.hypot(*misses))) > 1.2:
            return np.inf
        return cost + 0.2 * detection.is_shadowed + (not track.is_established)

    def _patience_s(self, track: TorsoTrack, t: float) -> float:
        is_hidden = self._radar.has_range and any(
            abs(self._grid.wrapped(other.range_at(t) - track.range_at(t))) < 2 * self._grid.reach_m
            for other in self.live
            if other is not track and other.is_established
        )
        return _HIDDEN_S if is_hidden and track.is_established else _LOST_S

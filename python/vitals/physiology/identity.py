"""Whether whoever is at a place now can be the one who was last measured there."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from ..targets.track import Track
from .decision import Verdict

# Changes of a rate across a break. Breathing can change by any amount.
_CHANCE, _MOST_FOR_A_HEART = 0.08, 0.25


@dataclass
class _LastRate:
    most_change: float
    bpm: float | None = None
    others_bpm: list[float] = field(default_factory=list)  # Of those who were in the room then.
    is_broken: bool = False  # Whether the person has moved, or been out of sight, since.

    def continues(self, bpm: float | None, others: Sequence["_LastRate"]) -> bool:
        if bpm is None:
            return True
        if self.bpm and self.is_broken:
            is_theirs = any(abs(bpm - theirs) < abs(bpm - self.bpm) for theirs in self.others_bpm)
            if abs(bpm / self.bpm - 1) > (_CHANCE if is_theirs else self.most_change):
                return False
        self.bpm, self.others_bpm, self.is_broken = bpm, [x.bpm for x in others if x.bpm], False
        return True


class Identity:
    """Nothing identifies a person, so any sign of another ends it.

    The signs are a place that was empty for a while, and a rate that has jumped to another's.
    """

    def __init__(self, track: Track, t: int) -> None:
        self.seen_s = t
        self._track, self._measured_s = track, t
        self._breath, self._heart = _LastRate(math.inf), _LastRate(_MOST_FOR_A_HEART)

    def distance(self, track: Track) -> float:
        """Under 1, they may be found again there. Nobody leaves without moving."""
        old = self._track
        has_left = old.moved_s > self._measured_s and not track.occupancy.was_occupied(old.moved_s)
        return math.inf if has_left and track is not old else track.distance(old)

    def continues(self, track: Track, verdict: Verdict, others: Sequence["Identity"]) -> bool:
        """Take this second's verdict."""
        if verdict.t > self.seen_s + 1 or verdict.state not in ("still", "breath_hold"):
            self._breath.is_broken = self._heart.is_broken = True
        self._track, self.seen_s = track, verdict.t
        if track.arrived_s > self._measured_s:
            return False
        breath_bpm, heart_bpm = verdict.breath.rate_bpm, verdict.heart.rate_bpm
        self._measured_s = verdict.t if breath_bpm or heart_bpm else self._measured_s
        is_same = self._breath.continues(breath_bpm, [other._breath for other in others])
        return is_same and self._heart.continues(heart_bpm, [other._heart for other in others])

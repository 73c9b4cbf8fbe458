"""Gives a walk or a stand the number of whoever was last at the place where it begins."""

from collections import deque
from dataclasses import dataclass

_KEPT = 64
_FORGET_S = 120.0
_MEET_S = 4.0
_NEAR_M = 0.5
_UNSEEN_M_S, _UNSEEN_S = 0.5, 1.5  # How someone may move on between two records.


@dataclass(frozen=True)
class Spell:
    start: float
    end: float
    ranges_m: tuple[float, float] | None  # At those times.
    slack_s: float  # How far out the times may be.


class Subjects:
    """CW cannot tell people apart, so there a number is reused as soon as it is free."""

    def __init__(self) -> None:
        self._past: deque[tuple[int, Spell]] = deque(maxlen=_KEPT)
        self._count = 0

    def number(self, spell: Spell) -> int:
        nearest: dict[int, tuple[float, Spell]] = {}
        busy = set()
        for subject, other in self._past:
            gap_s = max(spell.start - other.end, other.start - spell.end)
            if gap_s < -spell.slack_s - other.slack_s:
                busy.add(subject)
            if subject not in nearest or gap_s < nearest[subject][0]:
                nearest[subject] = gap_s, other
        costs = {k: _cost(spell, *nearest[k]) for k in nearest if k not in busy}
        subject = min(costs, key=costs.__getitem__, default=self._count)
        if costs.get(subject, 1) >= 1:
            subject, self._count = self._count, self._count + 1
        self._past.append((subject, spell))
        return subject

    def fitted(self, subject: int, spell: Spell) -> tuple[float, float]:
        """Its start and end, moved to meet that person's better timed spells."""
        others = [b for k, b in self._past if k == subject and b.slack_s < spell.slack_s]
        middle = (spell.start + spell.end) / 2
        ends = [b.end for b in others if spell.start - _MEET_S < b.end < middle]
        starts = [b.start for b in others if middle < b.start < spell.end + _MEET_S]
        return max(ends, default=spell.start), min(starts, default=spell.end)


def _cost(spell: Spell, gap_s: float, other: Spell) -> float:
    if spell.ranges_m is None or other.ranges_m is None:
        return abs(gap_s) / (1 + abs(gap_s))
    is_later = bool(spell.start + spell.end > other.start + other.end)
    apart_m = abs(spell.ranges_m[not is_later] - other.ranges_m[is_later])
    return max(apart_m / (_NEAR_M + _UNSEEN_M_S * min(abs(gap_s), _UNSEEN_S)), gap_s / _FORGET_S)

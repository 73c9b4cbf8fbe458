"""A person who need not stay in one seat."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ..core.errors import InputError, check_range
from .scene import Person

WALK_S = 2.0  # To or from a door.

Changes = tuple[tuple[float, float, float], ...]  # Start, end and the new value.


@dataclass(frozen=True, kw_only=True)
class Visitor(Person):
    """A person who may walk in, walk out, and shift by (start, end, new range in metres)."""

    enters_s: float = 0.0  # 0 is seated from the start.
    leaves_s: float = math.inf
    shifts: Changes = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("the time of entering", self.enters_s, 0, 1e9)
        check_range("the time of leaving", self.leaves_s, self.enters_s + 2 * WALK_S, math.inf)
        check_changes("shift", self.shifts, "the range in metres", 0.1, 100)


def visitors_from(people: Iterable[Mapping[str, Any]], kind: type[Person]) -> tuple[Person, ...]:
    try:
        return tuple(kind(**person) for person in people)
    except TypeError as error:
        raise InputError(
            f"people must be like [{{'range_m': 2, 'heart_bpm': 60}}]: {error}"
        ) from None


def check_changes(kind: str, changes: Changes, name: str, low: float, high: float) -> None:
    free_s = 0.0
    for start, end, value in changes:
        check_range(name, value, low, high)
        if not free_s <= start < end < 1e9:
            raise InputError(
                f"a {kind} must start after the last and before it ends, got {start:g} to {end:g}"
            )
        free_s = end

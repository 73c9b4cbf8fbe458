"""Where a visitor is, and what is true of their visit."""

from typing import Any

import numpy as np

from ...core.arrays import Real
from ..cw import subject_truth
from ..scenes import WALK_S, Changes, Visitor
from .body import Body

_DOOR_BEHIND_M = 1.5


def visit_truth(
    person: Visitor, body: Body, duration_s: float, walks: Changes = ()
) -> dict[str, Any]:
    """walks are further times of moving."""
    start, end = person.enters_s, min(person.leaves_s, duration_s)
    truth = subject_truth(person, body, duration_s)
    for events in "beats", "breaths":
        truth[events] = [t for t in truth[events] if start <= t < end]
    spans = [[begin, finish] for begin, finish, _ in (*person.shifts, *walks)]
    spans += [[start, start + WALK_S]] * (start > 0)
    spans += [[person.leaves_s - WALK_S, person.leaves_s]]
    moving = sorted(truth["moving"] + [span for span in spans if span[0] < duration_s])
    return truth | {"moving": moving, "present": [start, end]}


def whereabouts(person: Visitor, t: Real) -> tuple[Real, Real]:
    """The range, and the share of the echo that the doorway lets through."""
    inside = (person.leaves_s - t) / WALK_S
    if person.enters_s:
        inside = np.minimum(inside, (t - person.enters_s) / WALK_S)
    range_m = changing(person.range_m, person.shifts, t)
    return range_m + _DOOR_BEHIND_M * (1 - _eased(inside)), _eased(4 * inside)


def changing(first: float, changes: Changes, t: Real) -> Real:
    values = np.full_like(t, first)
    for start, end, new in changes:
        values += (new - values) * _eased((t - start) / (end - start))
    return values


def _eased(progress: Real) -> Real:
    return np.sin(np.pi / 2 * np.clip(progress, 0, 1)) ** 2

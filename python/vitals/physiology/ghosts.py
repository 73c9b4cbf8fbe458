"""Tells a second person from another echo of the first.

A trunk fills several range bins, and walls repeat it. Each such echo sees its own mixture of the
body's parts, so it is no copy of another. But all keep step with one breath and one heart.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._native import phase_locking
from ..targets.track import Track
from .decision import Estimate
from .vitals_estimator import VitalsEstimator


@dataclass(frozen=True)
class Limits:
    in_step: float = 0.8  # A phase-locking value, which two people can pass for a while.
    copied: float = 0.97  # And one that their hearts do not.
    faint: float = 10**-1.5  # Of the strongest mover's power. Below it, only a heartbeat counts.
    human: float = 0.04  # The least that breaths vary by. What leaks in can enliven a machine.
    # In seconds with a rhythm of its own.
    to_appear: int = 4
    most: int = 30


LIMITS = Limits()

_COMPARED = 20  # Events.


class Source(NamedTuple):
    track: Track
    subject: VitalsEstimator


def credit_after(credit: int, source: Source, ahead: Sequence[Source]) -> int:
    """How far an echo has shown that it is none of those that rank ahead of it."""
    (track, subject), is_doubtful, is_proven = source, False, True
    _, _, breath, heart = subject.measurement
    for other in ahead:
        theirs = other.subject.measurement
        hearts, breaths = _locking(heart, theirs.heart), _locking(breath, theirs.breath)
        if hearts <= LIMITS.in_step:
            continue
        if hearts > LIMITS.copied:
            return 0
        if (hearts if np.isnan(breaths) else breaths) > LIMITS.in_step:
            return max(0, credit - 2)
        is_proven = False
        is_doubtful |= np.isnan(breaths) and track.distance(other.track) < 1
    if is_doubtful:  # It may be the same trunk, and nothing says otherwise.
        return max(0, credit - all(each.subject.calm for each in (source, *ahead)))
    if heart.is_given:
        return min(credit + (LIMITS.to_appear if is_proven else 1), LIMITS.most)
    is_faint = any(track.power < LIMITS.faint * other.track.power for other in ahead)
    is_alive = breath.is_given and not (track.leaks and _is_too_even(breath))
    return min(credit + (is_alive and not is_faint), LIMITS.most)


def _is_too_even(breath: Estimate) -> bool:
    """Of counted breaths. The network evens its own out, and knows a machine."""
    intervals = np.diff(breath.events_s)
    return breath.confidence is None and intervals.std() < LIMITS.human * intervals.mean()


def same_heart(ours: Estimate, theirs: Estimate) -> bool:
    return _locking(ours, theirs) > LIMITS.copied


def _locking(ours: Estimate, theirs: Estimate) -> float:
    """1 if the last events come at one point of the others' cycle, and NaN if it cannot be told."""
    are_given = ours.is_given and theirs.is_given
    return phase_locking(ours.events_s[-_COMPARED:], theirs.events_s) if are_given else np.nan

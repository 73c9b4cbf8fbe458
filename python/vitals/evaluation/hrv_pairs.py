"""Heart rate variability from both instruments, over the same stretches."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.arrays import Mask, Real
from ..core.errors import InputError
from ..core.records import Record
from ..physiology.events import HEART_WINDOW_S
from ..physiology.hrv import Hrv
from .saved_records import reference_of, timeline_of
from .timeline import UNSENT_S, Events

HRV_MEASURES = "MeanNN", "SDNN", "RMSSD"
_SEGMENT_S = 300
_SLACK_S = 0.12  # Under half of any interval, so that a stretch ends on the same beat in both.

Measures = dict[str, float | None]


class HrvPair(NamedTuple):
    t: float  # The segment's end.
    ours: Measures | None
    theirs: Measures  # Over our stretches; or, if we give nothing, over all that is good.
    compared_s: float
    reference_s: float


def hrv_pairs(records: Sequence[Record], theirs: Events, delay_s: float) -> list[HrvPair]:
    """One for each five minutes in which the reference, which is on our clock, has enough beats.

    Beats are not matched first, for that would hide the ones that we place badly.
    """
    ours, beats = _trusted_beats(records).moved(-delay_s, 0.0), theirs.times
    last_s = timeline_of(records).events["heart"].span[1] - UNSENT_S
    is_good = theirs.covers(beats[:-1], beats[1:])
    is_shared = ours.covers(beats[:-1] - _SLACK_S, beats[1:] + _SLACK_S)
    pairs = []
    for start in np.arange(HEART_WINDOW_S, last_s, _SEGMENT_S):
        end = float(min(start + _SEGMENT_S, last_s))
        is_inside = is_good & (beats[:-1] >= start) & (beats[1:] + _SLACK_S + delay_s <= end)
        if not (whole := _measures(beats, _stretches(beats, is_inside), start)):
            continue
        shared = _stretches(beats, is_inside & is_shared)
        own, other = (_measures(times, shared, start) for times in (ours.times, beats))
        reference_s = whole["duration_s"] or 0.0
        if own and other:
            compared_s = min(other["duration_s"] or 0.0, reference_s)
            pairs.append(HrvPair(end, own, other, compared_s, reference_s))
        else:
            pairs.append(HrvPair(end, None, whole, 0.0, reference_s))
    return pairs


def _trusted_beats(records: Sequence[Record]) -> Events:
    nothing = Events(np.empty(0), (0.0, 0.0))
    try:
        return reference_of(records).events.get("heart", nothing)
    except InputError:  # No second has a rate.
        return nothing


def _stretches(beats: Real, is_kept: Mask) -> Real:
    """The first and last beat of each run of kept intervals."""
    return beats[np.flatnonzero(np.diff(is_kept, prepend=False, append=False))].reshape(-1, 2)


def _measures(beats: Real, stretches: Real, start_s: float) -> Measures | None:
    hrv = Hrv()
    for first, last in stretches:
        hrv.add(beats[(beats >= first - _SLACK_S) & (beats <= last + _SLACK_S)])
        hrv.interrupt()
    return hrv.measures(start_s)  # It forgets only what is long before this.

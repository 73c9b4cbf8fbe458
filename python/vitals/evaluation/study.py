"""A study's paired values, and their agreement by participant, by condition and pooled."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..core.arrays import Mask, Real
from ..core.errors import InputError
from ..core.records import FORMAT_VERSION, Record
from ..physiology.events import HEART_WINDOW_S
from ..physiology.heart.hrv import Hrv
from .agreement import evaluation_record, paired_rates
from .alignment import Alignment
from .manifest import Row
from .repeated_measures import FIGURES, Sample, estimates, intervals
from .saved_records import reference_of, timeline_of
from .timeline import UNSENT_S, Events, Timeline

HRV_MEASURES = "MeanNN", "SDNN", "RMSSD"
_SEGMENT_S = 300
_SLACK_S = 0.12  # Under half of any interval, so that a stretch ends on the same beat in both.

Measures = dict[str, float | None]

UNITS = {"heart": "bpm", "breath": "bpm"} | dict.fromkeys(HRV_MEASURES, "ms")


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
        own = _measures(ours.times, shared, start, _jitter_s(records, end))
        other = _measures(beats, shared, start)
        reference_s = whole["duration_s"] or 0.0
        if own and other:
            compared_s = min(other["duration_s"] or 0.0, reference_s)
            pairs.append(HrvPair(end, own, other, compared_s, reference_s))
        else:
            pairs.append(HrvPair(end, None, whole, 0.0, reference_s))
    return pairs


def _jitter_s(records: Sequence[Record], t: float) -> float:
    """The timing noise of our beats in the five minutes up to about then."""
    known = [r for r in records if r["type"] == "hrv" and r.get("jitter_ms")]
    return min(known, key=lambda r: abs(r["t"] - t))["jitter_ms"] / 1e3 if known else 0.0


def _trusted_beats(records: Sequence[Record]) -> Events:
    nothing = Events(np.empty(0), (0.0, 0.0))
    try:
        return reference_of(records).events.get("heart", nothing)
    except InputError:  # No second has a rate.
        return nothing


def _stretches(beats: Real, is_kept: Mask) -> Real:
    """The first and last beat of each run of kept intervals."""
    return beats[np.flatnonzero(np.diff(is_kept, prepend=False, append=False))].reshape(-1, 2)


def _measures(
    beats: Real, stretches: Real, start_s: float, jitter_s: float = 0.0
) -> Measures | None:
    hrv = Hrv()
    for first, last in stretches:
        hrv.add(beats[(beats >= first - _SLACK_S) & (beats <= last + _SLACK_S)], jitter_s)
    return hrv.measures(start_s)  # It forgets only what is long before this.


class Pairs(NamedTuple):
    """Each value that the reference gave in one recording, and ours, which may be NaN."""

    t: Real
    ours: Real
    theirs: Real
    compared_s: float
    reference_s: float
    invented_s: int | None = None

    def both(self) -> tuple[Real, Real]:
        is_given = np.isfinite(self.ours)
        return self.ours[is_given], self.theirs[is_given]


@dataclass(frozen=True)
class Outcome:
    """Of one row. It has an evaluation record, or the reason why not."""

    row: Row
    evaluation: Record | None = None
    pairs: dict[str, Pairs] = field(default_factory=dict)  # By measure.
    sensor: str | None = None
    failure: str | None = None

    def record(self) -> Record:
        return {
            "type": "study_row",
            "format": FORMAT_VERSION,
            "row": self.row.number,
            "participant": self.row.participant,
            "condition": self.row.condition,
            "recording": str(self.row.recording),
            "reference": str(self.row.reference),
            "failure": self.failure,
            "evaluation": self.evaluation,
        }


def pairs_of(
    records: Sequence[Record], reference: Timeline, alignment: Alignment, evaluation: Record
) -> dict[str, Pairs]:
    pairs = {}
    for kind, (t, ours, theirs, _) in paired_rates(records, reference, alignment).items():
        known = np.isfinite(theirs)
        seconds = int(np.isfinite(ours[known]).sum()), int(known.sum())
        invented_s = evaluation[kind]["invented_s"]
        pairs[kind] = Pairs(t[known], ours[known], theirs[known], *seconds, invented_s)
    if "heart" not in pairs:
        return pairs
    beats = reference.events["heart"].moved(alignment.offset_s, alignment.drift or 0.0)
    segments = hrv_pairs(records, beats, (evaluation["heart"]["beat_delay_ms"] or 0) / 1e3)
    for name in HRV_MEASURES if segments else ():
        values = [(s.t, s.ours and s.ours[name], s.theirs[name]) for s in segments]
        t, ours, theirs = np.array(values, float).T
        compared_s = float(np.dot([s.compared_s for s in segments], np.isfinite(ours)))
        pairs[name] = Pairs(t, ours, theirs, compared_s, sum(s.reference_s for s in segments))
    return pairs


def uncovered_pairs(records: Sequence[Record], reference: Timeline) -> dict[str, Pairs]:
    """For a row that cannot be aligned, as the radar's worst cannot: it lowers the coverage."""
    no_rates = dict.fromkeys(("heart_rate_bpm", "breath_rate_bpm"))
    silent = [record | no_rates for record in records if record["type"] == "reading"]
    comparison = silent, reference, Alignment("none")
    try:
        return pairs_of(*comparison, evaluation_record(*comparison))
    except InputError:
        return {}


def agreement_records(outcomes: Sequence[Outcome]) -> list[Record]:
    """For each measure that any reference gave. Groups keep the manifest's order."""
    measures = [name for name in UNITS if any(name in outcome.pairs for outcome in outcomes)]
    return [
        _agreement(measure, scope, label, members)
        for measure in measures
        for scope, label, members in _groups(outcomes)
    ]


def _groups(outcomes: Sequence[Outcome]) -> Iterator[tuple[str, str | None, Sequence[Outcome]]]:
    for scope in "participant", "condition":
        yield from ((scope, label, some) for label, some in _by(scope, outcomes).items())
    yield "pooled", None, outcomes


def _by(scope: str, outcomes: Sequence[Outcome]) -> dict[str, list[Outcome]]:
    groups: dict[str, list[Outcome]] = {}
    for outcome in outcomes:
        groups.setdefault(getattr(outcome.row, scope), []).append(outcome)
    return groups


def _agreement(measure: str, scope: str, label: str | None, members: Sequence[Outcome]) -> Record:
    measured = [outcome for outcome in members if measure in outcome.pairs]
    # Sorted, so that the order of the rows does not change the resampling.
    people = sorted(_by("participant", measured).items())
    samples = [_sample([outcome.pairs[measure] for outcome in some]) for _, some in people]
    samples = [sample for sample in samples if sample.reference_s]
    invented = [outcome.pairs[measure].invented_s or 0 for outcome in measured]
    record: Record = {
        "type": "study_agreement",
        "format": FORMAT_VERSION,
        "measure": measure,
        "unit": UNITS[measure],
        "scope": scope,
        **{key: label if key == scope else None for key in ("participant", "condition")},
        "participants": len(samples),
        "rows": len(members),
        "failed_rows": sum(outcome.failure is not None for outcome in members),
        "seconds": round(sum(sample.reference_s for sample in samples)),
        "pairs": sum(len(sample.differences) for sample in samples),
        "invented_s": None if measure in HRV_MEASURES else sum(invented),
    }
    for name, value, ends in zip(FIGURES, estimates(samples), intervals(samples), strict=True):
        record[name] = _plain(value)
        record[f"{name}_ci"] = [*map(_plain, ends)] if np.isfinite(ends).all() else None
    return record


def _sample(recordings: Sequence[Pairs]) -> Sample:
    return Sample(
        np.concatenate([np.subtract(*pairs.both()) for pairs in recordings]),
        sum(pairs.compared_s for pairs in recordings),
        sum(pairs.reference_s for pairs in recordings),
    )


def _plain(value: float) -> float | None:
    return round(float(value), 6) + 0.0 if math.isfinite(value) else None

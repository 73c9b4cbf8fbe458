"""Works out which of the subjects that were seen each reference is of."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import median

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..core.errors import InputError, log
from ..core.records import Record, reading_record
from ..recordings.json_files import is_number
from ..recordings.tables.columns import listing
from .agreement import paired_rates
from .alignment import Alignment
from .event_agreement import event_figures
from .saved_records import timeline_of
from .timeline import Timeline

Aligner = Callable[[list[Record], Timeline], Alignment]

_CLEAR_LEAD = 0.7  # The second best subject's likeness over the best one's.


def paired(
    records: Sequence[Record], references: Sequence[Timeline], subject: int | None, align: Aligner
) -> list[tuple[list[Record], Timeline]]:
    """Each reference, after the records of its subject. A person who was not seen has no rates."""
    seen: dict[int, list[Record]] = {}
    for record in records:
        if record["type"] == "reading" and record.get("subject") is not None:
            seen.setdefault(record["subject"], []).append(record)
    subjects = sorted(seen)
    people = listing([_described(number, seen[number]) for number in subjects])
    if subject is not None and subject not in seen:
        remedy = f"it saw subject {people}; pick one" if seen else "it saw nobody; leave it out"
        raise InputError(f"--subject {subject} is not in the recording: {remedy}")
    if len(seen) < 2 and len(references) == 1:
        return [(list(records), references[0])]

    likeness = np.zeros((len(references), len(subjects)))
    for column, number in enumerate(subjects):
        own = [record for record in records if record.get("subject") in (None, number)]
        likeness[:, column] = [_likeness(own, reference, align) for reference in references]
    if subject is not None:
        row = int(np.argmax(likeness[:, subjects.index(subject)]))
        if likeness[row, subjects.index(subject)] < _CLEAR_LEAD * likeness[row].max():
            log.warning("subject %d is more like the reference", subjects[np.argmax(likeness[row])])
        return [(_records_of(records, subject), replace(references[row], subject=subject))]
    if len(references) == 1 and np.sort(likeness[0])[-2] >= _CLEAR_LEAD * likeness.max():
        raise InputError(
            f"a reference is of one person, and it fits no one of subject {people} clearly best; "
            "pick one of them with --subject"
        )
    rows, columns = linear_sum_assignment(likeness, maximize=True)
    found = {row: subjects[column] for row, column in zip(rows, columns, strict=True)}
    return [
        (_records_of(records, found.get(row)), replace(reference, subject=found.get(row)))
        for row, reference in enumerate(references)
    ]


def _records_of(records: Sequence[Record], subject: int | None) -> list[Record]:
    """A second in which only others were seen becomes a reading with no rates, and so counts."""
    kept = [record for record in records if record.get("subject") in (None, subject)]
    seconds, held = ({r["t"] for r in some if r["type"] == "reading"} for some in (records, kept))
    return kept + [reading_record(t, None, "absent") for t in sorted(seconds - held)]


def _likeness(records: list[Record], reference: Timeline, align: Aligner) -> float:
    """The events and the seconds that agree. An error of 1 a minute counts a third as much."""

    def silent(_: logging.LogRecord) -> bool:
        return False

    log.addFilter(silent)
    try:
        alignment = align(records, reference)
    except InputError:
        return 0.0
    finally:
        log.removeFilter(silent)
    pairs = paired_rates(records, reference, alignment).values()
    moved = reference.moved(alignment.offset_s, alignment.drift or 0.0)
    events = event_figures(timeline_of(records).scoring, moved.scoring).values()
    seconds = sum(np.nansum(np.exp(-np.abs(pair.ours - pair.theirs))) for pair in pairs)
    return float(seconds + sum(figures["matched"] for figures in events))


def _described(subject: int, readings: Sequence[Record]) -> str:
    where = ""
    for key, words in ("range_m", " at {:.2f} m"), ("angle_deg", " at {:.0f} degrees"):
        values = [reading[key] for reading in readings if is_number(reading.get(key))]
        where += words.format(median(values)) if values else ""
    return f"{subject} ({len(readings)} s{where})"

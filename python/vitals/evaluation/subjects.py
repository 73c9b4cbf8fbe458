"""Keeps the records of the one person whom a reference is of."""

from collections.abc import Sequence
from statistics import median

from ..core.errors import InputError
from ..core.records import Record, reading_record
from ..recordings.columns import listing
from ..recordings.json_fields import is_number


def records_of_one(records: Sequence[Record], subject: int | None) -> list[Record]:
    """A second in which only others were seen becomes a reading with no rates, and so counts."""
    readings = [record for record in records if record["type"] == "reading"]
    seen: dict[int, list[Record]] = {}
    for reading in readings:
        if reading.get("subject") is not None:
            seen.setdefault(reading["subject"], []).append(reading)
    if subject is None and len(seen) < 2:
        return list(records)
    if not seen:
        raise InputError("nobody was seen in the recording; leave --subject out")
    if subject not in seen:
        people = listing([_described(number, seen[number]) for number in sorted(seen)])
        raise InputError(
            f"a reference is of one person, and the readings are of subject {people}; pick one "
            "of them with --subject"
        )
    kept = [record for record in records if record.get("subject") in (None, subject)]
    missed = {r["t"] for r in readings} - {r["t"] for r in kept if r["type"] == "reading"}
    return kept + [reading_record(t, None, "absent") for t in sorted(missed)]


def _described(subject: int, readings: Sequence[Record]) -> str:
    where = ""
    for key, words in ("range_m", " at {:.2f} m"), ("angle_deg", " at {:.0f} degrees"):
        values = [reading[key] for reading in readings if is_number(reading.get(key))]
        where += words.format(median(values)) if values else ""
    return f"{subject} ({len(readings)} s{where})"

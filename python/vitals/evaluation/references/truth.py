"""Reads the truth that the simulator writes."""

from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Real
from ...core.errors import InputError
from ...core.files import check_span, whole_text
from ...core.records import TRUTH_VERSION
from ...recordings.json_files import field_of, is_number, parse_json
from ..timeline import RESPIRATORY, Episode, Events, Scoring, Source, Span, Timeline

_KEYS = {"heart": "beats", "breath": "breaths"}


def read_truth(path: Path, person: int | None = None) -> list[Timeline]:
    """That of the person, or of each one."""
    truth = parse_json(whole_text(path))
    if isinstance(truth, dict) and (version := field_of(truth, "version", int, 1)) > TRUTH_VERSION:
        raise InputError(f"it has format version {version}; upgrade gr-vitals")
    if not isinstance(truth, dict) or None in (truth.get("subjects"), truth.get("duration")):
        raise InputError(
            "it lacks the subjects or the duration of a truth file; name the .truth.json that "
            "simulate wrote"
        )
    subjects, span = field_of(truth, "subjects", list), (0.0, field_of(truth, "duration", float))
    check_span("its duration", span[1])
    if person is not None and not subjects:
        raise InputError("it holds nobody; leave --person out")
    if person is not None and person not in range(len(subjects)):
        people = f"{len(subjects)} people" if len(subjects) > 1 else "one person"
        raise InputError(f"it holds {people}; pick one with --person, in their order from 0")
    if not subjects:
        return [_timeline({"beats": [], "breaths": []}, span, None)]
    numbers = range(len(subjects)) if person is None else [person]
    return [
        _timeline(subjects[number], span, number if subjects[1:] else None) for number in numbers
    ]


def _timeline(subject: Any, span: Span, person: int | None) -> Timeline:
    events = {kind: Events(_times(subject, key), span) for kind, key in _KEYS.items()}
    sources: dict[str, Source] = dict.fromkeys(events, ("truth", None))
    scoring = None
    if (listed := field_of(subject, "events", list)) is not None:
        episodes = [Episode(float(e["start"]), float(e["end"]), e["kind"]) for e in listed]
        moves = field_of(subject, "moving", list, [])
        episodes += [Episode(float(start), float(end), "movement") for start, end in moves]
        scoring = Scoring(episodes, span, (*RESPIRATORY, "movement"))
    return Timeline(events, sources=sources, is_truth=True, scoring=scoring, person=person)


def _times(subject: Any, key: str) -> Real:
    times = field_of(subject, key, list)
    if times is None or not all(map(is_number, times)) or np.any(np.diff(times) <= 0):
        raise InputError(f"{key} must be a list of rising times in seconds; correct that")
    return np.array(times, float)

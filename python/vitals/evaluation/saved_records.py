"""Saved records as a timeline: ours to be scored, or another sensor's as the reference."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.arrays import Real
from ..core.errors import InputError, check_range
from ..core.records import Record
from ..recordings.dates import start_of_run
from .references.detectors import checked_beats
from .timeline import UNSENT_S, Episode, Events, Marker, Rates, Scoring, Source, Timeline, merged

_LATEST_S = 1e8  # Three years of a monitor.


def timeline_of(records: Sequence[Record], markers: Sequence[Marker] = ()) -> Timeline:
    def times(kind: str) -> Real:
        t = np.array(sorted(r["t"] for r in records if r["type"] == kind), float)
        check_range(f"the t of a {kind}, in seconds,", np.abs(t).max(initial=0), 0, _LATEST_S)
        return t

    span = 0.0, float(times("reading").max(initial=0))
    episodes = [Episode(r["start"], r["end"], r["kind"]) for r in records if r["type"] == "event"]
    return Timeline(
        {"heart": Events(times("beat"), span), "breath": Events(times("breath"), span)},
        start_of_run(_run_of(records)),
        [*markers, *((r["t"], r["label"]) for r in records if r["type"] == "marker")],
        scoring=Scoring(episodes, span),
    )


def sensor_of(records: Sequence[Record]) -> str:
    settings = _run_of(records).get("settings")
    return (
        "camera" if isinstance(settings, dict) and settings.get("sensor") == "camera" else "radar"
    )


def reference_of(records: Sequence[Record]) -> Timeline:
    """A second opinion, of the heart and of breathing if it ever gives their rates."""
    readings = sorted((r for r in records if r["type"] == "reading"), key=lambda r: r["t"])
    t = np.array([reading["t"] for reading in readings], float)
    if np.any(np.diff(t) == 0):
        raise InputError("it holds several people, and a reference is of one; name it first")
    timeline, events, rates = timeline_of(records), {}, {}
    for kind, sent in timeline.events.items():
        given = Rates(t, np.array([r.get(f"{kind}_rate_bpm") for r in readings], float))
        if np.isfinite(given.values_bpm).any():
            rates[kind], events[kind] = given, _trusted(kind, sent, given)
    if not rates:
        raise InputError("it gives no rate in any second, and so is no reference; measure again")
    sources: dict[str, Source] = dict.fromkeys(rates, ("records", sensor_of(records)))
    return replace(timeline, events=events, sources=sources, rates=rates)


def _trusted(kind: str, sent: Events, rates: Rates) -> Events:
    """Events are sent only while there is a rate, and a little late."""
    if len(sent.times) < 3:
        return Events.unknown(sent.span)
    span = 0.0, sent.span[1] - UNSENT_S
    unsent = [(start - UNSENT_S, end) for start, end in rates.missing()]
    if kind == "heart":
        return checked_beats(np.unique(sent.times), span, unsent)
    return Events(sent.times, span, merged(unsent))


def _run_of(records: Sequence[Record]) -> Record:
    return next((record for record in records if record["type"] == "run"), {})

"""One person's events. For a night they fill one printed page."""

from collections import Counter
from collections.abc import Iterator
from typing import get_args
from xml.etree.ElementTree import Element

from ...core.records import EventKind
from .chart import Chart
from .digest import Digest, Person
from .page import Content, clock, length, note, share, table, tag

_KINDS = get_args(EventKind)
_BREATHING = "apnoea", "hypopnoea"
_HOUR_S = 3600
_LEAST_VALID_S = 600  # For a figure an hour.
_MOST_LISTED = 12
_THINNEST = 1 / 700  # Of a chart's width.
_DASH = "\u2013"
_TERMS = (
    "An apnoea is a pause in the chest's movement of 10 s or more, and a hypopnoea a fall in its "
    "depth of 30 % or more for as long. Valid signal is time at rest with breaths to compare with, "
    "asleep or awake. These are research measures, and no diagnosis."
)


def events(digest: Digest, person: Person) -> Element:
    """While nobody is known, the room's events are everyone's."""
    found = sorted(person.events + digest.nobody.events, key=lambda event: event[1])
    parts = [tag("h3", "Events"), _headline(digest, person), note(_TERMS)]
    if found:
        parts += [_totals(digest, person), *_strips(digest, found)]
    if person.tally.counts.total() > len(person.events):
        parts.append(note(f"Only the first {len(person.events)} events are drawn."))
    if 0 < len(found) <= _MOST_LISTED:
        rows = ([kind.title(), clock(start), length(end - start)] for kind, start, end in found)
        parts.append(table(["", "From", "For"], rows, "figures"))
    is_night = digest.duration_s > _HOUR_S and person.tally.valid_s >= _LEAST_VALID_S
    if is_night:
        parts.append(_by_hour(digest, person))
    return tag("section.night" if is_night else "section", *parts)


def _headline(digest: Digest, person: Person) -> Element:
    valid_s = person.tally.valid_s
    valid = f"{length(valid_s)} of valid signal, {share(valid_s, digest.duration_s)} of the run"
    if valid_s < _LEAST_VALID_S:
        return tag("p", f"There is {valid}. That is too little for a figure an hour.")
    index = f"{person.tally.an_hour(*_BREATHING):.1f} apnoeas and hypopnoeas an hour"
    return tag("p", tag("strong", index), f", in {valid}.")


def _totals(digest: Digest, person: Person) -> Element:
    rows: list[list[Content]] = []
    tally, room = person.tally, digest.nobody.tally
    for kind in _KINDS:
        n, seconds = (tally.counts + room.counts)[kind], (tally.seconds + room.seconds)[kind]
        has_index = kind in _BREATHING and tally.valid_s >= _LEAST_VALID_S
        index = f"{tally.an_hour(kind):.1f}" if has_index else _DASH
        rows.append(
            [kind.title(), str(n), index, length(seconds / n) if n else _DASH, length(seconds)]
        )
    return table(["", "Count", "An hour", "Mean length", "In all"], rows, "figures")


def _strips(digest: Digest, found: list[tuple[str, float, float]]) -> Iterator[Element]:
    """An apnoea or a hypopnoea is as tall as it is long."""
    thinnest_s = _THINNEST * digest.duration_s
    longest_s = max((end - start for kind, start, end in found if kind in _BREATHING), default=0)
    for kind in _KINDS:
        if not (own := [(start, end) for other, start, end in found if other == kind]):
            continue
        if kind in _BREATHING:
            title, limits = f"{kind.title()}s (length in s)", (0, 1.1 * longest_s)
            chart = Chart(title, digest.duration_s, limits, f"{kind}.low")
        else:
            chart = Chart(f"{kind.title()}s", digest.duration_s, None, f"{kind}.strip")
        boxes = ((a, max(b, a + thinnest_s), 0, b - a if kind in _BREATHING else 1) for a, b in own)
        chart.boxes("fill", boxes)
        yield chart.element


def _by_hour(digest: Digest, person: Person) -> Element:
    counts = Counter(
        int(start // _HOUR_S) for kind, start, _ in person.events if kind in _BREATHING
    )
    rates = {
        hour: _HOUR_S * counts[hour] / valid_s
        for hour, valid_s in person.valid.items()
        if valid_s >= _LEAST_VALID_S
    }
    limits = 0, 1.1 * max([5, *rates.values()])
    title = "Apnoeas and hypopnoeas an hour of valid signal"
    chart = Chart(title, digest.duration_s, limits, "other.low")
    hours = (((h + 0.03) * _HOUR_S, (h + 0.97) * _HOUR_S, 0, x) for h, x in rates.items())
    chart.boxes("spread", hours)
    return chart.element

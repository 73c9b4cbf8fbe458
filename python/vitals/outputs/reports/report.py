"""The report of a run's readings."""

import math
import time
from collections.abc import Iterator
from pathlib import Path

from ...core.errors import log
from ...core.records import Record
from ...recordings.claims import free_name
from ..new_file import is_stream
from .digest import RATES, Digest, Person
from .page import (
    Content,
    alert,
    clock,
    counted,
    length,
    note,
    save_page,
    settings_section,
    share,
    start_of,
    table,
    tag,
)
from .person import QUANTITIES, averages, details
from .redaction import Redactor

_MOST_SECTIONS = 8
_DRAFT_SHARE = 0.2  # The most of the time that drafts may take, on a slow computer or disk.
_DRAFT = "Incomplete: this was saved while the run was going on, and is replaced when it ends."
_EXPERIMENTAL = "Experimental: SpO2 or pressure rests on published constants, and no calibration."
_COVERAGE = (
    "Coverage is the share of the whole run's seconds that had a sure value. A mean is of those "
    "seconds only, so with little coverage it may not be typical. Times count from the start, "
    "as hours:minutes:seconds."
)


class Report:
    """An Output. With saves_drafts, the page is saved again after each second."""

    wants_waveforms = True

    def __init__(
        self,
        path: Path,
        source: str = "",
        overwrite: bool = False,
        saves_drafts: bool = False,
        redactor: Redactor | None = None,
    ) -> None:
        self._redactor = redactor or Redactor()
        self._path, self._source, self._overwrite = path, source, overwrite
        self._draft_at_s = 0.0 if saves_drafts and not is_stream(path) else math.inf
        self._drafted_s, self._has_failed = 0.0, False
        self._digest = Digest()

    def add(self, record: Record) -> None:
        self._digest.add(self._redactor.record(record))
        if self._digest.duration_s > self._drafted_s and time.monotonic() >= self._draft_at_s:
            self._drafted_s, started_s = self._digest.duration_s, time.monotonic()
            try:
                self._save(_DRAFT)
                self._has_failed = False
            except OSError as error:
                if not self._has_failed:
                    log.warning("the report could not be saved, and will be tried again: %s", error)
                self._has_failed = True
            self._draft_at_s = started_s + (time.monotonic() - started_s) / _DRAFT_SHARE

    def close(self, ending: str = "") -> None:
        """ending tells why the run was cut short. If that left no reading, nothing is saved."""
        if self._digest.duration_s or not ending:
            self._save(ending)

    def _save(self, ending: str) -> None:
        ending = self._redactor.error(ending)
        contents = alert(ending), *_contents(self._digest), settings_section(self._digest.run)
        self._path = free_name(self._path, self._overwrite)
        save_page(self._path, True, "Breathing and heart rate", self._source, *contents)
        self._overwrite = True


def _contents(digest: Digest) -> Iterator[Content]:
    people = {subject: own for subject, own in sorted(digest.people.items()) if own.seconds}
    yield tag("h2", "Summary")
    if not digest.duration_s:
        yield tag("p", "There are no readings: under a second of signal was analysed.")
        return
    yield alert(_EXPERIMENTAL * digest.is_experimental)
    yield alert(_faults(digest))
    measured = f"The run covers {length(digest.duration_s)}{start_of(digest.run)}."
    if not people:
        yield tag("p", tag("strong", "Nobody was found, so there are no rates."), f" {measured}")
        yield from details(digest, digest.nobody)
    elif len(people) == 1:
        (person,) = people.values()
        holds = f", with {counted(person.n_holds, 'breath hold')}" * bool(person.n_holds)
        yield tag("p", f"{measured} One person was seen, for {length(person.seconds)}{holds}.")
        yield averages(digest, person)
        yield note(_COVERAGE)
        yield from details(digest, person)
    else:
        yield tag("p", f"{measured} {len(people) + digest.n_forgotten} subjects were seen.")
        yield from _several(digest, people)
    yield from _markers(digest)


def _faults(digest: Digest) -> str:
    """A broken radio must not pass for an empty room."""
    own_s = [sum(p.states["fault"].values()) for p in digest.people.values()]
    seconds = sum(digest.nobody.states["fault"].values()) + max(own_s, default=0)
    words = f"The signal was faulty for {length(seconds)}; see why rates are missing, below."
    return words if seconds else ""


def _several(digest: Digest, people: dict[int, Person]) -> Iterator[Content]:
    longest = sorted(people, key=lambda subject: -people[subject].seconds)[:_MOST_SECTIONS]
    rows = []
    for subject, person in people.items():
        name: Content = f"Subject\u00a0{subject}"
        name = tag("a", name, href=f"#subject-{subject}") if subject in longest else name
        rates = [_mean_and_coverage(digest, person, key) for key in RATES]
        rows.append([tag("span", name, _place(person)), length(person.seconds), *rates])
    yield table(["", "Seen for", "Mean breaths/min", "Mean beats/min"], rows, "figures")
    yield note(f"{_COVERAGE} Someone who leaves, or moves far, can return under a new number.")
    if len(people) > len(longest):
        words = f"Only the {len(longest)} who were seen longest have a section."
        if digest.n_forgotten:
            words += f" The table leaves out {counted(digest.n_forgotten, 'brief subject')}."
        yield tag("p", words)
    for subject in sorted(longest):
        parts = averages(digest, people[subject]), *details(digest, people[subject])
        heading = tag("h2", f"Subject {subject}")
        yield tag("section.person", heading, *parts, id=f"subject-{subject}")


def _place(person: Person) -> Content:
    for key in "range_m", "angle_deg":
        if trend := person.trends.get(key):
            quantity = QUANTITIES[key]
            return tag("small", f"near {quantity.text(trend.whole.mean)}\u00a0{quantity.unit}")
    return None


def _mean_and_coverage(digest: Digest, person: Person, key: str) -> Content:
    trend = person.trends.get(key)
    mean = QUANTITIES[key].text(trend.whole.mean) if trend else "\u2013"
    coverage = share(trend.whole.n if trend else 0, digest.duration_s)
    return tag("span", mean, tag("small", f"coverage {coverage}"))


def _markers(digest: Digest) -> Iterator[Content]:
    if digest.markers:
        yield tag("h2", "Markers")
        if digest.n_markers > len(digest.markers):
            yield tag("p", f"These are the first {len(digest.markers)} of {digest.n_markers}.")
        rows = ([str(n), clock(t), label] for n, (t, label) in enumerate(digest.markers, 1))
        yield table(["No.", "Time", "Label"], rows, "markers")

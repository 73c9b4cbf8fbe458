"""The records as the signals and annotations of an EDF+ file; docs/outputs.md defines them."""

import math
import re
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import Path

from ...core.errors import log, require
from ...core.records import Record
from ...evaluation.references.edf import MARKER, RATE_LABELS
from ...recordings.claims import free_name
from ...recordings.dates import start_of_run
from ..new_file import is_stream, new_file
from .edf_growing import GrowingEdf
from .edf_spool import Key, Note, Spool
from .edf_writer import Layout

_MOST_SUBJECTS = 16  # Each one's signals last for the whole file, however short the visit.
_OF_A_SUBJECT = "reading", "waveform", "beat", "breath", "event"
_EARLIER_S = 4  # A subject's next records can be of a time before their first.
_GROW_EVERY_S = 0.1  # By the clock, so that a recording is not held up at every second.
_LONGEST_TEXT = 500  # In bytes. EDFlib, which many tools use, stops at 512.
_SHORTEST_GAP_S = 0.012
_YEARS = range(1985, 2085)
_WAVES = "displacement", "breath", "heart"
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


class EdfFile:
    """The file grows as the readings come, and is laid out tightly at the end.

    Subjects for whom it has no room go to another file, which starts when the first of them came.
    """

    wants_waveforms = True

    def __init__(self, path: Path, overwrite: bool, name: Path | None = None) -> None:
        """name is that of the run's first file."""
        require("edfio", "saving EDF")
        self._path, self._overwrite, self._name = path, overwrite, name or path
        self._spool = Spool()
        self._growing: GrowingEdf | None = None
        self._grow_at_s = 0.0
        self._start: datetime | None = None
        self._sensor = "radar"
        self._end_s = 0.0
        self._subjects: set[int] = set()
        self._next: EdfFile | None = None
        self._next_from_s = 0
        self._states: dict[int | None, tuple[str, float, float]] = {}  # With its start and end.
        self._waves: dict[int, tuple[float, str]] = {}  # Where each ends so far, and its unit.

    def add(self, record: Record) -> None:
        with _spooling(self._path):
            kind, has_room = record.get("type"), self._has_room_for(record)
            if kind == "run":
                self._add_run(record)
            elif kind == "reading":
                self._add_reading(record, has_room)
            elif kind == "waveform" and has_room:
                self._add_waveform(record)
            elif kind in ("beat", "breath"):
                self._note(record["t"], None, f"S{record['subject']} {kind}")
            elif kind == "event":
                text = _about(record["subject"], record["kind"])
                self._note(record["start"], record["end"] - record["start"], text)
            elif kind == "marker":
                self._note(record["t"], None, f"{MARKER}{record['label']}")
            if not has_room:
                self._pass_on(record)
            if kind == "reading" and time.monotonic() >= self._grow_at_s:
                self._grow()

    def save(self) -> None:
        """More records may follow, and then another save."""
        try:
            with _spooling(self._path):
                self._save()
        finally:
            if self._next:
                self._next.save()

    def close(self) -> None:
        try:
            self.save()
        finally:
            file: EdfFile | None = self
            while file:
                file._spool.close()
                file = file._next

    def _save(self) -> None:
        if not self._end_s:
            log.warning("nothing was measured, so %s is not saved", self._path)
            return
        duration_s = math.ceil(self._end_s)
        for note in self._unfinished(duration_s):
            self._spool.add_note(note)
        self._states, self._growing = {}, None
        self._waves = {subject: (duration_s, unit) for subject, (_, unit) in self._waves.items()}
        with new_file(self._own_path(), overwrite=True) as file:
            self._layout(duration_s).write(file, duration_s)

    def _grow(self) -> None:
        if is_stream(self._path):
            return
        self._growing = self._growing or GrowingEdf(self._own_path(), self._layout)
        duration_s = math.floor(self._end_s)
        self._growing.extend(duration_s, self._unfinished(duration_s))
        self._grow_at_s = time.monotonic() + _GROW_EVERY_S

    def _own_path(self) -> Path:
        self._path, self._overwrite = free_name(self._path, self._overwrite), True
        return self._path

    def _layout(self, duration_s: int, growth: float = 1.0, spare_bytes: int = 0) -> Layout:
        """Few tools open a file with no signal, so that of an empty room has empty rates."""
        blank = [] if self._spool.signals else [Key(0, field, "bpm", 1) for field in RATE_LABELS]
        return Layout(
            self._spool, duration_s, self._start, self._sensor, growth, spare_bytes, blank
        )

    def _unfinished(self, end_s: int) -> list[Note]:
        gaps = (self._gap(subject, end_s) for subject in self._waves)
        return [*map(self._state_note, self._states), *filter(None, gaps)]

    def _has_room_for(self, record: Record) -> bool:
        if record.get("type") not in _OF_A_SUBJECT or (subject := record["subject"]) is None:
            return True
        if len(self._subjects) < _MOST_SUBJECTS:
            self._subjects.add(subject)
        return subject in self._subjects

    def _pass_on(self, record: Record) -> None:
        if self._next is None:
            t = record["start" if record["type"] == "event" else "t"]
            self._next_from_s = from_s = max(0, math.floor(t) - _EARLIER_S)
            path = self._name.with_name(f"{self._name.stem}-S{record['subject']}.edf")
            self._next = EdfFile(path, False, self._name)
            self._next._sensor = self._sensor
            self._next._start = self._start and self._start + timedelta(seconds=from_s)
            self._next._note(0, None, f"starts {from_s} s into {self._path.name}")
            self._note(t, None, f"S{record['subject']} and later are in {path.name}")
            log.warning("%s is full, so the next subjects are saved in %s", self._path, path)
        times = record.keys() & {"t", "start", "end"}
        self._next.add(record | {key: max(record[key] - self._next_from_s, 0) for key in times})

    def _add_run(self, record: Record) -> None:
        if (record.get("settings") or {}).get("sensor") == "camera":
            self._sensor = "camera"
        start = start_of_run(record)
        if start and start.year not in _YEARS:
            log.warning("EDF has no dates in %d, so %s has no start time", start.year, self._path)
        else:
            self._start = start

    def _add_reading(self, reading: Record, has_room: bool) -> None:
        t, subject, state = reading["t"], reading["subject"], reading["state"]
        self._end_s = max(self._end_s, t)
        if subject is not None and has_room:
            for field in RATE_LABELS:
                key = Key(subject, field, "bpm", 1)
                self._spool.add_samples(key, round(t) - 1, [reading.get(field)])
        for who, (was, _, end_s) in list(self._states.items()):
            if end_s < t - 1 or (who == subject and (was, end_s) != (state, t - 1)):
                self._note(*self._state_note(who))
                del self._states[who]
        self._states[subject] = state, self._states.get(subject, (state, t - 1))[1], t

    def _state_note(self, subject: int | None) -> Note:
        state, start_s, end_s = self._states[subject]
        return Note(start_s, end_s - start_s, _about(subject, state))

    def _add_waveform(self, record: Record) -> None:
        t, subject, rate_hz = record["t"], record["subject"], round(record["rate_hz"])
        for field in _WAVES:
            if record[field]:
                key = Key(subject, field, record["unit"], rate_hz)
                self._spool.add_samples(key, round(t * rate_hz), record[field])
        if gap := self._gap(subject, t):
            self._note(*gap)
        if subject in self._waves and self._waves[subject][1] != record["unit"]:
            self._note(t, None, f"S{subject} waveform unit: {record['unit']}")
        end_s = t + len(record["displacement"]) / rate_hz
        self._waves[subject] = end_s, record["unit"]
        self._end_s = max(self._end_s, end_s - 1 / rate_hz)

    def _gap(self, subject: int, end_s: float) -> Note | None:
        """In a viewer that scales by itself, a flat line could pass for a breath hold."""
        start_s = max(self._waves.get(subject, (0.0,))[0], 0.0)
        is_gap = end_s - start_s > _SHORTEST_GAP_S
        return Note(start_s, end_s - start_s, f"S{subject} no waveform") if is_gap else None

    def _note(self, onset_s: float, duration_s: float | None, text: str) -> None:
        encoded = _CONTROLS.sub(" ", text).encode(errors="replace")[:_LONGEST_TEXT]
        self._spool.add_note(note := Note(onset_s, duration_s, encoded.decode(errors="ignore")))
        if self._growing:
            self._growing.add_note(note)
        self._end_s = max(self._end_s, onset_s)


def _about(subject: int | None, words: str) -> str:
    return words if subject is None else f"S{subject} {words}"


@contextmanager
def _spooling(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.OperationalError as error:
        raise RuntimeError(
            f"{path} is cut short, since its temporary file failed ({error}); make room in TMPDIR"
        ) from error

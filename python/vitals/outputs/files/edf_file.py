"""The records as the signals and annotations of an EDF+ file; docs/outputs.md defines them."""

import math
import re
from collections import Counter
from datetime import datetime, timezone
from pathlib import Path

from ...core.errors import log, require
from ...core.records import Record
from ...evaluation.references.edf import MARKER, RATE_LABELS
from ...recordings.dates import parse_utc
from ..new_file import new_file
from .edf_writer import Key, Note, Spool, write_edf

_MOST_SUBJECTS = 16  # Each one's signals last for the whole file, however short the visit.
_LONGEST_TEXT = 500  # In bytes. EDFlib, which many tools use, stops at 512.
_SHORTEST_GAP_S = 0.012
_YEARS = range(1985, 2085)
_WAVES = "displacement", "breath", "heart"
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


class EdfFile:
    """The header needs the people, the ranges and the length, so the file is made at the end."""

    wants_waveforms = True

    def __init__(self, path: Path, overwrite: bool) -> None:
        require("edfio", "saving EDF")
        self._path, self._overwrite = path, overwrite
        self._spool = Spool()
        self._start: datetime | None = None
        self._sensor = "radar"
        self._end_s = 0.0
        self._seen_s: Counter[int] = Counter()
        self._states: dict[int | None, tuple[str, float, float]] = {}  # With its start and end.
        self._waves: dict[int, tuple[float, str]] = {}  # Where each ends so far, and its unit.

    def add(self, record: Record) -> None:
        kind = record.get("type")
        if kind == "run":
            self._add_run(record)
        elif kind == "reading":
            self._add_reading(record)
        elif kind == "waveform":
            self._add_waveform(record)
        elif kind in ("beat", "breath"):
            self._note(record["t"], None, f"S{record['subject']} {kind}")
        elif kind == "marker":
            self._note(record["t"], None, f"{MARKER}{record['label']}")

    def save(self) -> None:
        """More records may follow, and then another save."""
        if not self._end_s:
            log.warning("nothing was measured, so %s is not saved", self._path)
            return
        for subject in list(self._states):
            self._end_state(subject)
        duration_s = math.ceil(self._end_s)
        for subject, (_, unit) in self._waves.items():
            self._note_gap(subject, duration_s)
            self._waves[subject] = duration_s, unit
        if not self._spool.signals:  # Few tools open a file with no signal.
            self._add_rates(0, {"t": 1})
        kept = {subject for subject, _ in self._seen_s.most_common(_MOST_SUBJECTS)}
        dropped = self._seen_s.keys() - kept
        if dropped:
            log.warning(
                "%s has signals for the %d subjects who were seen longest, and only annotations "
                "for the other %d; the CSV tables hold everyone",
                *(self._path, len(kept), len(dropped)),
            )
        keys = [key for key in self._spool.signals if key.subject not in dropped]
        keys.sort(key=lambda key: (key.subject, -key.rate_hz))
        with new_file(self._path, self._overwrite) as file:
            write_edf(file, self._spool, keys, duration_s, self._start, self._sensor)
        self._overwrite = True

    def close(self) -> None:
        try:
            self.save()
        finally:
            self._spool.close()

    def _add_run(self, record: Record) -> None:
        if (record.get("settings") or {}).get("sensor") == "camera":
            self._sensor = "camera"
        start = parse_utc(record.get("start_utc"))
        if start and start.astimezone(timezone.utc).year not in _YEARS:
            log.warning("EDF has no dates in %d, so %s has no start time", start.year, self._path)
        elif start:
            self._start = start.astimezone(timezone.utc)

    def _add_reading(self, reading: Record) -> None:
        t, subject, state = reading["t"], reading["subject"], reading["state"]
        self._end_s = max(self._end_s, t)
        if subject is not None:
            self._seen_s[subject] += 1
            self._add_rates(subject, reading)
        last = self._states.get(subject)
        if last and (last[0], last[2]) != (state, t - 1):
            self._end_state(subject)
        self._states[subject] = state, self._states.get(subject, (state, t - 1))[1], t

    def _add_rates(self, subject: int, reading: Record) -> None:
        for field in RATE_LABELS:
            key = Key(subject, field, "bpm", 1)
            self._spool.add_samples(key, round(reading["t"]) - 1, [reading.get(field)])

    def _end_state(self, subject: int | None) -> None:
        state, start_s, end_s = self._states.pop(subject)
        self._note(start_s, end_s - start_s, state if subject is None else f"S{subject} {state}")

    def _add_waveform(self, record: Record) -> None:
        t, subject, rate_hz = record["t"], record["subject"], round(record["rate_hz"])
        for field in _WAVES:
            if record[field]:
                key = Key(subject, field, record["unit"], rate_hz)
                self._spool.add_samples(key, round(t * rate_hz), record[field])
        self._note_gap(subject, t)
        if subject in self._waves and self._waves[subject][1] != record["unit"]:
            self._note(t, None, f"S{subject} waveform unit: {record['unit']}")
        end_s = t + len(record["displacement"]) / rate_hz
        self._waves[subject] = end_s, record["unit"]
        self._end_s = max(self._end_s, end_s - 1 / rate_hz)

    def _note_gap(self, subject: int, end_s: float) -> None:
        """In a viewer that scales by itself, a flat line could pass for a breath hold."""
        start_s = max(self._waves.get(subject, (0.0,))[0], 0.0)
        if end_s - start_s > _SHORTEST_GAP_S:
            self._note(start_s, end_s - start_s, f"S{subject} no waveform")

    def _note(self, onset_s: float, duration_s: float | None, text: str) -> None:
        encoded = _CONTROLS.sub(" ", text).encode(errors="replace")[:_LONGEST_TEXT]
        self._spool.add_note(Note(onset_s, duration_s, encoded.decode(errors="ignore")))
        self._end_s = max(self._end_s, onset_s)

"""Reads references in EDF and BDF, and the records in the EDF+ files that gr-vitals saves."""

import re
import warnings
from contextlib import suppress
from datetime import datetime, time, timezone
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Real
from ...core.errors import InputError, log, require
from ...core.files import check_loaded
from ...core.records import Record, event_record, marker_record, reading_record
from ...recordings.dates import utc_text
from ..timeline import EVENT_KINDS, UNDATED
from .channels import CUT_SHORT, Channel, Channels
from .scored_events import annotated

EQUIPMENT = "gr-vitals"
FORMAT = "format-1"
LOCAL = "local-time"  # In the header, in place of UTC.
MARKER = "marker: "
RATE_LABELS = {"breath_rate_bpm": "Breath rate", "heart_rate_bpm": "Heart rate"}

_EVENT = re.compile(r"S(\d+) (beat|breath)")
_EPISODE = re.compile(rf"(?:S(\d+) )?({'|'.join(EVENT_KINDS)})")
_BDF = b"\xffBIOSEMI"


def is_edf(path: Path) -> bool:
    """By its header, for it may be named .rec."""
    with path.open("rb") as file:
        head = file.read(184)
    return head[:8] in (b"0       ", _BDF) and bool(re.fullmatch(rb"([ \d]\d\D?){6}", head[168:]))


def is_saved_edf(path: Path) -> bool:
    with path.open("rb") as file:
        words = file.read(168)[88:].decode("latin-1").split()
    if words[:1] != ["Startdate"] or words[4:5] != [EQUIPMENT]:
        return False
    if FORMAT not in words:
        raise InputError("a later gr-vitals saved it; upgrade this one")
    return True


def records_in_edf(path: Path) -> list[Record]:
    """The rates, events and markers. The readings' states are not read."""
    edf = require("edfio", "reading EDF").read_edf(path)
    sensor = "camera" if "camera" in edf.recording.additional else "radar"
    start = _own_start(edf)
    local = {"start_local": start.isoformat()} if start and not start.tzinfo else {}
    run = {"type": "run", "start_utc": utc_text(start), "settings": {"sensor": sensor, **local}}
    readings: dict[tuple[int, int], Record] = {}
    for signal in edf.signals:
        name, _, subject = signal.label.rpartition(" S")
        for field in (field for field, label in RATE_LABELS.items() if label == name):
            for t, rate in enumerate(signal.data.tolist(), 1):
                if rate > 0:
                    blank = reading_record(t, int(subject), "still")
                    readings.setdefault((t, int(subject)), blank)[field] = round(rate, 2)
    unrated = set(range(1, edf.num_data_records + 1)) - {t for t, _ in readings}
    records = [run, *readings.values(), *(reading_record(t, None, "absent") for t in unrated)]
    for note in edf.annotations:
        if note.text.startswith(MARKER):
            records.append(marker_record(note.onset, note.text.removeprefix(MARKER)))
        elif event := _EVENT.fullmatch(note.text):
            kind: Any = event[2]
            records.append(event_record(kind, note.onset, int(event[1])))
        elif event := _EPISODE.fullmatch(note.text):
            who = {"type": "event", "subject": event[1] and int(event[1]), "kind": event[2]}
            records.append(who | {"start": note.onset, "end": note.onset + (note.duration or 0)})
    return records


def _own_start(edf: Any) -> datetime | None:
    zone = None if LOCAL in edf.recording.additional else timezone.utc
    try:
        return datetime.combine(edf.startdate, edf.starttime, zone)
    except ValueError:  # It was not known.
        return None


def _start(edf: Any) -> datetime | None:
    try:
        return datetime.combine(edf.startdate, edf.starttime)
    except ValueError:  # It was anonymised, and the time of day may be left.
        with suppress(ValueError):
            return None if edf.starttime == time() else datetime.combine(UNDATED, edf.starttime)
    return None


def read_edf(path: Path) -> Channels:
    edfio = require("edfio", "reading EDF")
    with path.open("rb") as file:
        read = edfio.read_bdf if file.read(8) == _BDF else edfio.read_edf
    with warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always", UserWarning)
        edf = read(path)
    if any("record" in str(complaint.message) for complaint in complaints):
        log.warning(CUT_SHORT, path)
    # edfio fails on an annotation channel that holds nothing, and has no call that drops it.
    edf._signals = [s for s in edf._signals if "Annotations" not in s.label or s.digital.any()]
    if edf.signals and edf.reserved[3:5] == "+D" and not edf.is_continuous:
        raise InputError("it is EDF+D, with pauses; export each part as a continuous file")
    notes, is_ours = edf.annotations, is_saved_edf(path)
    markers = [(note.onset, note.text) for note in notes]
    if is_ours:
        markers = [(t, text.removeprefix(MARKER)) for t, text in markers if text.startswith(MARKER)]
    channels = [
        Channel(
            signal.label,
            partial(_values, signal, edf.duration, is_ours),
            signal.sampling_frequency,
            title=f"{signal.label} ({signal.physical_dimension})",
        )
        for signal in edf.signals
        if signal.samples_per_data_record
    ]
    scoring = None if is_ours else annotated(notes, edf.duration if channels else 0.0)
    return Channels(channels, _own_start(edf) if is_ours else _start(edf), markers, scoring)


def _values(signal: Any, duration_s: float, is_ours: bool) -> Real:
    check_loaded(duration_s * signal.sampling_frequency)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # Without a scale, it gives the raw values.
        values: Real = signal.data
    return np.where(signal.digital == signal.digital_min, np.nan, values) if is_ours else values

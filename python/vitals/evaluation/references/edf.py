"""Reads references in EDF and BDF, and the records in the EDF+ files that gr-vitals saves."""

import re
import warnings
from datetime import datetime, timezone
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Real
from ...core.errors import InputError, log, require
from ...core.files import check_loaded
from ...core.records import Record, event_record, marker_record, reading_record
from ...recordings.dates import utc_text
from .channels import CUT_SHORT, Channel, Channels

EQUIPMENT = "gr-vitals"
FORMAT = "format-1"
MARKER = "marker: "
RATE_LABELS = {"breath_rate_bpm": "Breath rate", "heart_rate_bpm": "Heart rate"}

_EVENT = re.compile(r"S(\d+) (beat|breath)")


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
    run = {"type": "run", "start_utc": utc_text(_start(edf)), "settings": {"sensor": sensor}}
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
    return records


def _start(edf: Any) -> datetime | None:
    try:
        return datetime.combine(edf.startdate, edf.starttime, timezone.utc)
    except ValueError:  # It was not known.
        return None


def read_edf(path: Path) -> Channels:
    edfio = require("edfio", "reading EDF")
    with warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always", UserWarning)
        edf = edfio.read_bdf(path) if path.suffix.lower() == ".bdf" else edfio.read_edf(path)
    if any("record" in str(complaint.message) for complaint in complaints):
        log.warning(CUT_SHORT, path)
    if edf.reserved[3:5] == "+D" and not edf.is_continuous:
        raise InputError("it is EDF+D, with pauses; export each part as a continuous file")
    try:
        start = datetime.combine(edf.startdate, edf.starttime)
    except ValueError:  # It was anonymised.
        start = None
    markers = [(note.onset, note.text) for note in edf.annotations]
    if is_ours := is_saved_edf(path):
        start = start and start.replace(tzinfo=timezone.utc)
        markers = [(t, text.removeprefix(MARKER)) for t, text in markers if text.startswith(MARKER)]
    channels = [
        Channel(s.label, partial(_values, s, edf.duration, is_ours), s.sampling_frequency)
        for s in edf.signals
    ]
    return Channels(channels, start, markers)


def _values(signal: Any, duration_s: float, is_ours: bool) -> Real:
    check_loaded(duration_s * signal.sampling_frequency)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # Without a scale, it gives the raw values.
        values: Real = signal.data
    return np.where(signal.digital == signal.digital_min, np.nan, values) if is_ours else values

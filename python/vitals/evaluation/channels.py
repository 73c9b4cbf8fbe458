"""Reads the named signals of a reference instrument's file: CSV, EDF, WFDB or XDF."""

import re
from dataclasses import dataclass, field
from datetime import datetime, timezone
from pathlib import Path
from typing import Any

import numpy as np

from ..core.arrays import Real
from ..core.errors import require
from ..recordings.csv_cells import split_rows
from ..recordings.csv_layout import find_layout
from ..recordings.csv_reader import head_of, tables
from .timeline import Marker, parse_datetime

_UNIX_TIMES = 1e9, 5e9


@dataclass(frozen=True)
class Channel:
    name: str
    values: Real
    rate: float | None = None  # If it is evenly sampled from time zero.
    times: Real | None = None  # If each value has a time stamp.


@dataclass(frozen=True)
class Channels:
    channels: list[Channel]
    start: datetime | None = None
    markers: list[Marker] = field(default_factory=list)


def read_channels(path: Path) -> Channels:
    match path.suffix.lower():
        case ".edf" | ".bdf":
            return _edf(path)
        case ".hea" | ".dat":
            return _wfdb(path)
        case ".xdf" | ".xdfz":
            return _xdf(path)
    return _text(path)


def _edf(path: Path) -> Channels:
    edfio = require("edfio", "reading EDF")
    edf = edfio.read_bdf(path) if path.suffix.lower() == ".bdf" else edfio.read_edf(path)
    try:
        start = datetime.combine(edf.startdate, edf.starttime)
    except ValueError:  # It was anonymised.
        start = None
    channels = [Channel(s.label, s.data, s.sampling_frequency) for s in edf.signals]
    return Channels(channels, start, [(note.onset, note.text) for note in edf.annotations])


def _wfdb(path: Path) -> Channels:
    # An absolute path, because the library would fetch a name that looks like a URL.
    record = require("wfdb", "reading WFDB").rdrecord(str(path.absolute().with_suffix("")))
    names = [name.rstrip(",") for name in record.sig_name]
    channels = [Channel(name, record.p_signal[:, i], record.fs) for i, name in enumerate(names)]
    return Channels(channels, record.base_datetime)


def _xdf(path: Path) -> Channels:
    streams = require("pyxdf", "reading XDF").load_xdf(str(path))[0]
    streams = [stream for stream in streams if len(stream["time_stamps"])]
    zero = min((stream["time_stamps"][0] for stream in streams), default=0.0)
    result = Channels([])
    for stream in streams:
        times, series = stream["time_stamps"] - zero, stream["time_series"]
        if isinstance(series, list):
            result.markers.extend((t, row[0]) for t, row in zip(times, series, strict=True))
            continue
        for name, values in zip(_xdf_names(stream["info"]), series.T, strict=True):
            result.channels.append(Channel(name, values.astype(float), times=times))
    return result


def _xdf_names(info: dict[str, Any]) -> list[str]:
    count = int(info["channel_count"][0])
    try:
        labels = [entry["label"][0] for entry in info["desc"][0]["channels"][0]["channel"]]
    except (IndexError, KeyError, TypeError):
        labels = []
    if len(labels) != count:
        kind = (info["type"] or [""])[0]
        labels = [kind] if count == 1 else [f"{kind} {i + 1}" for i in range(count)]
    return [f"{info['name'][0]}/{label}" for label in labels]


def _text(path: Path) -> Channels:
    head = head_of(path)
    if len(filled := [line for line in head if line.strip()]) == 1:  # A list on one line.
        return Channels([Channel("1", np.array(re.findall(r"[^\s,;\[\]]+", filled[0]), float))])
    layout = find_layout(head)
    is_lone = len(layout.fields) == 1
    clocks = [f for f in layout.fields if f.is_time and not is_lone]
    # A unit of time alone does not make a clock: intervals have one too.
    clocks = [f for f in clocks if not re.search("(?i)rr|ibi|interval|beat", f.column.name)][:1]
    fields = [f for f in layout.fields if f not in clocks]
    table = np.concatenate(list(tables(path, layout, fields + clocks))).real
    times, start = None, None
    if clocks:
        times = table[:, -1] - table[0, -1]
        first_row = next(split_rows(head[len(layout.preamble) :], layout.delimiter))
        start = parse_datetime(first_row[clocks[0].position])
        if _UNIX_TIMES[0] < table[0, -1] < _UNIX_TIMES[1]:
            start = datetime.fromtimestamp(table[0, -1], timezone.utc)
    rate = None if clocks else layout.stated_rate
    return Channels(
        [Channel(f.column.name, table[:, i], rate, times) for i, f in enumerate(fields)], start
    )

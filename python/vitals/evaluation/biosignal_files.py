"""Reads references in the formats of physiology: EDF, WFDB and XDF."""

import logging
import warnings
from dataclasses import replace
from datetime import datetime, timezone
from pathlib import Path
from typing import Any

import numpy as np

from ..core.errors import InputError, log, require
from .channels import Channel, Channels
from .saved_edf import MARKER, is_saved_edf

_CUT_SHORT = "%s is cut short, or was not closed; reading what it holds"
_WFDB_BEAT_SYMBOLS = set("NLRBAaJSVrFejnE/fQ?")
_WFDB_BITS = {"8": 8, "80": 8, "212": 12, "16": 16, "61": 16, "160": 16, "24": 24, "32": 32}


def read_edf(path: Path) -> Channels:
    edfio = require("edfio", "reading EDF")
    with warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always", UserWarning)
        edf = edfio.read_bdf(path) if path.suffix.lower() == ".bdf" else edfio.read_edf(path)
        channels = [Channel(s.label, s.data, s.sampling_frequency) for s in edf.signals]
    if any("record" in str(complaint.message) for complaint in complaints):
        log.warning(_CUT_SHORT, path)
    if edf.reserved[3:5] == "+D" and not edf.is_continuous:
        raise InputError("it is EDF+D, with pauses; export each part as a continuous file")
    try:
        start = datetime.combine(edf.startdate, edf.starttime)
    except ValueError:  # It was anonymised.
        start = None
    markers = [(note.onset, note.text) for note in edf.annotations]
    if is_saved_edf(path):
        channels = [
            replace(channel, values=np.where(s.digital == s.digital_min, np.nan, channel.values))
            for channel, s in zip(channels, edf.signals, strict=True)
        ]
        start = start and start.replace(tzinfo=timezone.utc)
        markers = [(t, text.removeprefix(MARKER)) for t, text in markers if text.startswith(MARKER)]
    return Channels(channels, start, markers)


def read_wfdb(path: Path) -> Channels:
    wfdb, name = require("wfdb", "reading WFDB"), _wfdb_name(path)
    header = wfdb.rdheader(name)
    length = _wfdb_length(header, path.parent)
    if length is not None:
        log.warning(_CUT_SHORT, path)
    record = wfdb.rdrecord(name, sampto=length)
    channels = [
        Channel((title or str(i + 1)).rstrip(","), record.p_signal[:, i], record.fs)
        for i, title in enumerate(record.sig_name or [])
    ]
    return Channels(channels, header.base_datetime)


def read_wfdb_beats(path: Path) -> Channels:
    """An annotation file. Its comments are markers."""
    wfdb, name = require("wfdb", "reading WFDB"), _wfdb_name(path)
    notes = wfdb.rdann(name, path.suffix[1:])
    if not notes.fs:
        raise InputError(f"its sample rate is unknown; keep {path.stem}.hea beside it")
    times = notes.sample / notes.fs
    beats = times[[symbol in _WFDB_BEAT_SYMBOLS for symbol in notes.symbol]]
    texts = [text.rstrip("\0") for text in notes.aux_note]
    return Channels(
        [Channel("beats", beats, in_seconds=True)],
        wfdb.rdheader(name).base_datetime if path.with_suffix(".hea").exists() else None,
        [(t, text) for t, text in zip(times, texts, strict=True) if text],
    )


def _wfdb_name(path: Path) -> str:
    """An absolute path, because the library would fetch a name that looks like a URL."""
    return str(path.absolute().with_suffix(""))


def _wfdb_length(header: Any, folder: Path) -> int | None:
    """How many samples the signal files hold, if that is fewer than the header says."""
    names = getattr(header, "file_name", None)  # A record of several segments has none.
    if not names or not header.sig_len or not set(header.fmt) <= _WFDB_BITS.keys():
        return None
    length = header.sig_len
    for name in set(names):
        own = [i for i, other in enumerate(names) if other == name]
        bits = sum(_WFDB_BITS[header.fmt[i]] * (header.samps_per_frame[i] or 1) for i in own)
        n_bytes = (folder / name).stat().st_size - (header.byte_offset[own[0]] or 0)
        length = min(length, 8 * n_bytes // bits)
    return length // 2 * 2 if length < header.sig_len else None  # Format 212 packs pairs.


def read_xdf(path: Path) -> Channels:
    """Time zero is the first sample of any stream."""
    pyxdf = require("pyxdf", "reading XDF")
    logging.getLogger("pyxdf").setLevel(logging.CRITICAL)  # It logs damage with tracebacks.
    # By default a dropout of up to 500 samples would be smoothed away as jitter.
    streams = pyxdf.load_xdf(str(path), jitter_break_threshold_samples=5)[0]
    if any("footer" not in stream for stream in streams):
        log.warning(_CUT_SHORT, path)
    streams = [stream for stream in streams if len(stream["time_stamps"])]
    zero = min((stream["time_stamps"][0] for stream in streams), default=0.0)
    result = Channels([])
    for stream in streams:
        times, series, info = stream["time_stamps"] - zero, stream["time_series"], stream["info"]
        if isinstance(series, list) or _xdf_type(info).lower() in ("marker", "markers"):
            labels = [row[0] if isinstance(row[0], str) else f"{row[0]:g}" for row in series]
            result.markers.extend(zip(times, labels, strict=True))
            continue
        for name, values in zip(_xdf_names(info), np.asarray(series, float).T, strict=True):
            result.channels.append(Channel(name, values, times=times))
    return result


def _xdf_type(info: dict[str, Any]) -> str:
    return (info.get("type") or [""])[0] or ""


def _xdf_names(info: dict[str, Any]) -> list[str]:
    count = int(info["channel_count"][0])
    try:
        labels = [entry["label"][0] for entry in info["desc"][0]["channels"][0]["channel"]]
    except (IndexError, KeyError, TypeError):
        labels = []
    if len(labels) != count:
        kind = _xdf_type(info)
        labels = [kind] if count == 1 else [f"{kind} {i + 1}" for i in range(count)]
    return [f"{info['name'][0]}/{label}" for label in labels]

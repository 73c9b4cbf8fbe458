"""The records as CSV tables, one for each type; docs/outputs.md defines their columns.

A spreadsheet finds no formula in any cell.
"""

import csv
import io
import json
import math
import os
import re
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO

from ...core.errors import InputError
from ...core.records import Record
from ...recordings.claims import SYNC_S, free_name, naming

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
# Where the list separator is a semicolon or a tab, a spreadsheet starts a cell after those too.
_FORMULA = re.compile(r"""(^|[;\t\r\n])(?=[ "]*[=+\-@\uff1d\uff0b\uff0d\uff20])""")

FORMAT_VERSION = 1

_RATES = "breath_rate_bpm", "heart_rate_bpm", "heart_confidence"
_HRV = "duration_s", "MeanNN", "SDNN", "RMSSD", "pNN50", "LF", "HF", "lf_hf"
# By the type of record: the end of the file's name, and the columns.
_TABLES = {
    "run": ("run", ("key", "value")),
    "reading": ("readings", ("t", "subject", "state", *_RATES, "range_m", "angle_deg", "reason")),
    "beat": ("beats", ("t", "subject", "interval_ms", "normal")),
    "breath": ("breaths", ("t", "subject", "depth", "unit", "inhale_s", "exhale_s")),
    "hrv": ("hrv", ("t", "subject", *_HRV)),
    "event": ("events", ("subject", "kind", "start", "end")),
    "marker": ("markers", ("t", "label")),
    "waveform": ("waveforms", ("t", "subject", "unit", "displacement", "breath", "heart")),
}


def columns_of(kind: str) -> Sequence[str]:
    """Of that type of record."""
    return _TABLES[kind][1]


def text_cell(value: object) -> str:
    """Unknown is empty, a number stays one, and an apostrophe goes before a would-be formula."""
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return ""
    text = str(value)
    if isinstance(value, int | float) or _NUMBER.fullmatch(text):
        return text
    # A file's name need not be UTF-8.
    text = text.replace("\0", " ").encode(errors="backslashreplace").decode()
    return _FORMULA.sub(r"\1'", text)


def csv_line(values: Iterable[object]) -> str:
    """One row with its line end, for a file opened with newline=""."""
    line = io.StringIO()
    csv.writer(line).writerow(map(text_cell, values))
    return line.getvalue().removesuffix("\r\n") + "\n"


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    return "".join(map(csv_line, rows))


def table_paths(name: str) -> list[Path]:
    stem = name[:-4] if name.lower().endswith(".csv") else name
    if stem.rpartition("/")[2] in ("", ".", ".."):
        raise InputError(f"the CSV tables need a name, such as study/night, got '{name}'")
    return [Path(f"{stem}-{ending}.csv") for ending, _ in _TABLES.values()]


def is_table(path: Path) -> bool:
    """Whether it is one of these tables, by its name and its first columns."""
    for ending, columns in _TABLES.values():
        if path.name.endswith(f"-{ending}.csv"):
            with path.open("rb") as file:
                return file.read(256).startswith(",".join(columns[:2]).encode())
    return False


class CsvTables:
    """Each record is in its file when add() returns. No file is touched before the first.

    A table that is moved away, as logrotate does, starts again under its name.
    """

    wants_waveforms = True

    def __init__(self, name: str, overwrite: bool) -> None:
        self._paths = dict(zip(_TABLES, table_paths(name), strict=True))
        self._columns = {kind: list(columns) for kind, (_, columns) in _TABLES.items()}
        self._overwrite = overwrite
        self._is_started = self._has_readings = False
        self._unsynced: set[str] = set()
        self._sync_at_s = 0.0

    def add(self, record: Record) -> None:
        kind = record.get("type")
        if kind not in _TABLES:
            return
        if not self._is_started:
            for each, path in self._paths.items():
                self._paths[each] = free_name(path, self._overwrite)
                self._write(each, "", "wb")
            self._is_started = True
        columns = self._columns[kind]
        if kind == "reading" and not self._has_readings:  # A camera's have more fields.
            columns += [key for key in record if key not in (*columns, "type")]
            self._write(kind, "", "wb")
            self._has_readings = True
        if kind == "run":
            text = csv_text(_flat({key: record[key] for key in record if key != "type"}))
        elif kind == "waveform":
            text = _samples(record)
        else:
            text = csv_line(_plain(record.get(column)) for column in columns)
        self._write(kind, text)
        if time.monotonic() > self._sync_at_s:
            self.close()

    def close(self) -> None:
        """Force what was written to the disk. More may follow."""
        while self._unsynced:
            path = self._paths[self._unsynced.pop()]
            if path.is_file():
                with naming(path), path.open("rb") as file:
                    os.fdatasync(file.fileno())
        self._sync_at_s = time.monotonic() + SYNC_S

    def _write(self, kind: str, text: str, mode: str = "ab") -> None:
        """A full disk leaves no torn row."""
        with naming(self._paths[kind]), open(self._paths[kind], mode, buffering=0) as file:
            size = file.tell() if file.seekable() else mode == "ab"
            if not size:
                version = [("csv_format", FORMAT_VERSION)] * (kind == "run")
                text = csv_text([self._columns[kind], *version]) + text
            try:
                data = text.encode()
                while data:
                    data = data[file.write(data) :]
            except OSError:
                file.truncate(size)
                raise
        self._unsynced.add(kind)


def _flat(fields: Record, prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in fields.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", _plain(value)


def _plain(value: Any) -> object:
    return json.dumps(value) if isinstance(value, list | dict) else value


def _samples(record: Record) -> str:
    """These are most of the rows, and are numbers, so they skip the check of each cell."""
    start_s, rate_hz, n = record["t"], record["rate_hz"], len(record["displacement"])
    who = csv_line((record["subject"], record["unit"])).rstrip("\n")
    parts = record["displacement"], record["breath"] or [""] * n, record["heart"]
    return "".join(
        f"{start_s + i / rate_hz:.4f},{who},{displacement},{breath},{heart}\n"
        for i, (displacement, breath, heart) in enumerate(zip(*parts, strict=True))
    )


class SeriesCsv:
    """The arrays of tracks or components records as CSV.

    The columns are t, subject and the fields. Unknown is empty.
    """

    def __init__(self, file: BinaryIO, fields: Sequence[str]) -> None:
        self._file, self._fields = file, fields
        self._write(["t", "subject", *fields])

    def add(self, record: Record) -> None:
        for t, *values in zip(*(record[key] for key in ("times", *self._fields)), strict=True):
            self._write([t, record["subject"], *values])

    def _write(self, cells: Sequence[object]) -> None:
        self._file.write(f"{','.join('' if x is None else str(x) for x in cells)}\n".encode())

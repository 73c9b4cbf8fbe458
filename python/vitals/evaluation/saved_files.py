"""Reads the records that gr-vitals saved as JSON lines, CSV tables or EDF+."""

import csv
import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ..core.errors import InputError, blaming, log
from ..core.files import lines_of, open_text
from ..core.records import Record
from ..recordings.json_files import read_records
from ..recordings.tables.cells import is_missing, parse_number
from .references.edf import is_saved_edf, records_in_edf

_JSON_LINES = ".jsonl", ".ndjson"
# By the end of a table's name: the type of its records, and the columns that every row fills.
_TABLES = {
    "readings": ("reading", ("t", "state")),
    "beats": ("beat", ("t",)),
    "breaths": ("breath", ("t",)),
    "events": ("event", ("kind", "start", "end")),
    "markers": ("marker", ("t",)),
    "run": ("run", ("key",)),
}
_NUMBERS = {
    "t",
    "start",
    "end",
    "subject",
    "heart_rate_bpm",
    "breath_rate_bpm",
    "range_m",
    "angle_deg",
}
_READINGS = {"t", "subject", "state", "breath_rate_bpm", "heart_rate_bpm"}
_CSV_FORMAT = "1"


def readings_beside(path: Path) -> Path:
    """The table of readings, for another table of its set or for the NAME that --csv was given."""
    stem, _, ending = path.name.removesuffix(".csv").rpartition("-")
    if not path.exists():
        stem = path.name.removesuffix(".csv")
    elif ending not in _TABLES:
        return path
    return table if is_saved(table := path.parent / f"{stem}-readings.csv") else path


def is_saved(path: Path) -> bool:
    suffix = path.suffix.lower()
    with suppress(OSError, csv.Error):  # Whoever opens it reports that.
        if suffix == ".edf" and path.is_file():
            with blaming(path):
                return is_saved_edf(path)
        if suffix == ".csv" and path.is_file():
            with open_text(path) as file:
                header = file.readline(4096)
            return _READINGS.issubset(next(csv.reader([header], delimiter=_delimiter(header)), []))
    return suffix in _JSON_LINES


def read_saved(path: Path) -> list[Record]:
    if path.suffix.lower() in _JSON_LINES:
        return read_records(path)
    if path.suffix.lower() == ".edf":
        with blaming(path):
            return records_in_edf(path)
    if not (records := list(_table(path, "readings"))):
        raise InputError(f"{path}: it holds no readings; save the tables again")
    stem = path.name.removesuffix("-readings.csv")
    others = {ending: path.with_name(f"{stem}-{ending}.csv") for ending in list(_TABLES)[1:]}
    if not others["beats"].is_file():
        raise InputError(
            f"{path}: its table of beats is missing; keep the tables together, under their names"
        )
    for ending, other in others.items():
        records += _table(other, ending) if other.is_file() else ()
    facts = {r["key"]: r.get("value") or None for r in records if r["type"] == "run"}
    if facts.get("csv_format", _CSV_FORMAT) != _CSV_FORMAT:
        raise InputError(f"{path}: a later gr-vitals saved it; upgrade this one")
    settings = {key: facts.get(f"settings.{key}") for key in ("sensor", "start_local")}
    run = {"type": "run", "start_utc": facts.get("start_utc"), "settings": settings}
    return [run, *(record for record in records if record["type"] != "run")]


def _delimiter(header: str) -> str:
    """A spreadsheet may have saved it again."""
    return max(",;\t", key=header.count)


def _table(path: Path, ending: str) -> Iterator[Record]:
    kind, needed = _TABLES[ending]
    with blaming(path), open_text(path) as file:
        delimiter = _delimiter(file.readline(4096))
        file.seek(0)
        rows = csv.DictReader(lines_of(file), delimiter=delimiter, restval="")
        if lacking := [name for name in needed if name not in (rows.fieldnames or ())]:
            log.warning("%s has no column %s, and is left out", path, lacking[0])
            return
        for row in (row for row in rows if any(row.values())):
            record: Record = {"type": kind, **row}
            for name in _NUMBERS & row.keys():
                cell = row[name].strip()
                record[name] = number = parse_number(cell, "," if "," in cell else ".")
                is_known = isinstance(number, float) and math.isfinite(number)
                if not is_known and (name in needed or not is_missing(cell)):
                    raise InputError(
                        f"line {rows.line_num} has '{cell:.40}' for {name}; correct that"
                    )
            if record.get("subject") is not None:
                record["subject"] = int(record["subject"])
            yield record

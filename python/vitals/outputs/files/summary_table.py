"""The table that batch saves, which is also its only memory of what is done."""

import csv
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from ...core.errors import InputError, blaming
from ...core.records import Record
from ...evaluation import summary
from ..new_file import new_file
from .csv_tables import csv_line, text_cell

FORMAT_VERSION = 1

_ORIGIN = "options", "version", "fingerprint", "format"
_COLUMNS = "file", *summary.COLUMNS, "warning", "error", *_ORIGIN
_HEADER = csv_line(_COLUMNS)


def is_summary(path: Path) -> bool:
    """A table may lack the newer columns, but has none of someone else's."""
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        columns = file.readline(4096).strip().split(",")
    return {"file", *_ORIGIN, "error"} <= set(columns) <= set(_COLUMNS)


class SummaryTable:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._lines: dict[str, str] = {}  # By the cell that names the file.
        self._fingerprints: dict[str, str] = {}  # Of the files that have results.

    def load(self) -> None:
        """Rows of files that failed are not kept."""
        remedy = "choose another name, or replace it with --force"
        with blaming(self._path):
            if not self._path.is_file() or not is_summary(self._path):
                raise InputError(f"it exists, and is not a table as batch saves it; {remedy}")
            with self._path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
                columns, *rows = csv.reader(file)
                for cells in filter(None, rows):
                    row = dict(zip(columns, cells, strict=False))
                    if len(cells) != len(columns) or row["format"] != str(FORMAT_VERSION):
                        raise InputError(f"its row for {cells[0]} is not in our format; {remedy}")
                    if not row["error"]:
                        name, line = row["file"], csv_line(map(row.get, _COLUMNS))
                        self._lines[name] = self._lines.get(name, "") + line
                        self._fingerprints[name] = row["fingerprint"]

    def name_of(self, recording: Path) -> str:
        """From the table's folder, so that the two can be moved together."""
        name = os.path.relpath(recording, self._path.resolve().parent)
        return text_cell(name if name[0].isalnum() or name.startswith("../") else f"./{name}")

    def fingerprint_of(self, recording: Path) -> str | None:
        return self._fingerprints.get(self.name_of(recording))

    def put(self, recording: Path, rows: Sequence[Record]) -> bool:
        """Whether they were taken: results give way only to results."""
        name = self.name_of(recording)
        if rows and not rows[0].get("error"):
            self._fingerprints[name] = rows[0]["fingerprint"]
        elif name in self._fingerprints:
            return False
        fixed = {"file": name, "format": FORMAT_VERSION}
        self._lines[name] = "".join(csv_line(map((row | fixed).get, _COLUMNS)) for row in rows)
        return True

    def keep_only(self, recordings: Iterable[Path]) -> None:
        for name in self._lines.keys() - set(map(self.name_of, recordings)):
            del self._lines[name]
            self._fingerprints.pop(name, None)

    def save(self) -> None:
        with new_file(self._path, overwrite=True) as file:
            file.write(_HEADER.encode())
            file.writelines(self._lines[name].encode() for name in sorted(self._lines))

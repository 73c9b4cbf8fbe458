"""The arrays of tracks or components records as CSV."""

from collections.abc import Sequence
from typing import BinaryIO

from ..core.records import Record


class SeriesCsv:
    """The columns are t, subject and the fields. Unknown is empty."""

    def __init__(self, file: BinaryIO, fields: Sequence[str]) -> None:
        self._file, self._fields = file, fields
        self._write(["t", "subject", *fields])

    def add(self, record: Record) -> None:
        for t, *values in zip(*(record[key] for key in ("times", *self._fields)), strict=True):
            self._write([t, record["subject"], *values])

    def _write(self, cells: Sequence[object]) -> None:
        self._file.write(f"{','.join('' if x is None else str(x) for x in cells)}\n".encode())

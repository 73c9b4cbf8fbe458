"""Reads records that were saved as JSON lines."""

import json
from pathlib import Path

from ..core.errors import InputError, blaming, log
from ..core.records import FORMAT_VERSION, Record
from .csv_cells import open_text

_TIMED = ("reading", "beat", "breath", "marker")


def read_records(path: Path) -> list[Record]:
    with blaming(path), open_text(path) as file:
        records = []
        for number, line in enumerate(file, 1):
            if not line.strip():
                continue
            if (record := _parsed(line)) is not None:
                records.append(record)
            elif line.endswith("\n"):
                raise InputError(f"line {number} is not a record; save them with analyze --jsonl")
            else:
                log.warning("%s ends in the middle of a record; reading what is complete", path)
        runs = [record for record in records if record["type"] == "run"]
        if len(runs) > 1:
            raise InputError(f"it holds {len(runs)} runs; split it at each run record")
        if runs and runs[0].get("format", 1) > FORMAT_VERSION:
            raise InputError(f"it has format version {runs[0]['format']}; upgrade gr-vitals")
        if not any(record["type"] == "reading" for record in records):
            raise InputError("it holds no readings; save them with analyze --jsonl")
    return records


def _parsed(line: str) -> Record | None:
    try:
        record = json.loads(line)
    except ValueError:
        return None
    if not isinstance(record, dict) or "type" not in record:
        return None
    numbers = [record.get(key) or 0 for key in ("heart_rate_bpm", "breath_rate_bpm")]
    numbers += [record.get("t")] if record["type"] in _TIMED else []
    return record if all(isinstance(number, int | float) for number in numbers) else None

"""Reads JSON, with messages that name the place or the field at fault."""

import json
import re
from pathlib import Path
from typing import Any

from ..core.errors import InputError, blaming, log
from ..core.files import lines_of, open_text
from ..core.records import FORMAT_VERSION, Record
from .dates import parse_utc

_WANTED = {int: "a whole number", float: "a number", str: "text", list: "a list", dict: "an object"}

_NEEDED: dict[str, dict[str, type]] = {
    "reading": {"t": float},
    "beat": {"t": float},
    "breath": {"t": float},
    "event": {"kind": str, "start": float, "end": float},
    "marker": {"t": float, "label": str},
}
_REMEDY = "save the records with analyze --jsonl"


def parse_json(text: str) -> Any:
    try:
        return json.loads(text)
    except RecursionError as error:
        raise InputError("its JSON is nested too deeply; name the right file") from error
    except ValueError as error:
        raise InputError(f"it is not valid JSON ({error}); repair that place") from error


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300


def field_of(section: Any, key: str, kind: type, default: Any = None) -> Any:
    """A field of an object, or the default if it is null or absent. An int is never negative."""
    if not isinstance(section, dict):
        raise InputError(f"it has {section!r:.40} where an object with {key} belongs; correct that")
    value = section.get(key)
    if value is None:
        return default
    if kind in (int, float):
        if is_number(value) and (
            kind is float or (0 <= value < 2**64 and float(value).is_integer())
        ):
            return kind(value)
    elif type(value) is kind:
        return value
    raise InputError(f"{key} must be {_WANTED[kind]}, got {value!r:.40}; correct that")


def read_records(path: Path) -> list[Record]:
    """Reads records that were saved as JSON lines.

    One run's records. Types and fields that this version does not know are kept.
    """
    with blaming(path), open_text(path) as file:
        records = []
        for number, line in enumerate(lines_of(file), 1):
            if not line.strip():
                continue
            try:
                records.append(_checked(json.loads(line)))
            except InputError as error:
                raise InputError(f"line {number}: {error}") from error
            except (ValueError, RecursionError) as error:
                if line.endswith("\n") or not records:
                    raise InputError(f"line {number} is not JSON; {_REMEDY}") from error
                log.warning("%s ends in the middle of a record; reading what is complete", path)
        if (n_runs := sum(record["type"] == "run" for record in records)) > 1:
            raise InputError(f"it holds {n_runs} runs; split it at each run record")
        if not any(record["type"] == "reading" for record in records):
            raise InputError(f"it holds no readings; {_REMEDY}")
    return records


def _checked(record: Any) -> Record:
    kind = record.get("type") if isinstance(record, dict) else None
    if not isinstance(kind, str) or not re.fullmatch("[a-z][a-z0-9_]*", kind):
        raise InputError(f"it is not a record, with a type such as reading; {_REMEDY}")
    for key, wanted in _NEEDED.get(kind, {}).items():
        if field_of(record, key, wanted) is None:
            raise InputError(f"the {kind} has no {key}; correct or remove that line")
    if kind == "reading":
        field_of(record, "subject", int)
        for key in ("heart_rate_bpm", "breath_rate_bpm"):
            field_of(record, key, float)
    elif kind == "run":
        if (version := field_of(record, "format", int, 1)) > FORMAT_VERSION:
            raise InputError(f"it has format version {version}; upgrade gr-vitals")
        if (start := field_of(record, "start_utc", str)) and not parse_utc(start):
            raise InputError(f"start_utc is '{start}'; write it like 2024-03-05T14:00:00Z")
    return record

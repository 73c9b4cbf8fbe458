"""Records as JSON lines."""

import json

from ...core.records import Record


def _as_json(value: object) -> object:
    if isinstance(value, complex):
        return [value.real, value.imag]
    return value.tolist() if hasattr(value, "tolist") else str(value)


_ENCODER = json.JSONEncoder(allow_nan=False, default=_as_json)


def json_line(record: Record) -> str:
    return _ENCODER.encode(record) + "\n"

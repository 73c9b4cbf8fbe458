"""Reads JSON, with messages that name the place or the field at fault."""

import json
from typing import Any

from ..core.errors import InputError

_WANTED = {int: "a whole number", float: "a number", str: "text", list: "a list", dict: "an object"}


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

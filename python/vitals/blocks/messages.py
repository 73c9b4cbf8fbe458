"""The one converter between PMT and our records and tags."""

from typing import Any

import numpy as np
import pmt

from ..core.records import Record
from ..core.tags import Tag

RECORDS_PORT = "records"


def to_pmt(value: Any) -> Any:
    """None becomes nil. pmt.to_pmt alone would reject NumPy's scalars."""
    if isinstance(value, dict):
        message = pmt.make_dict()
        for key in reversed(value):  # Each goes to the front.
            message = pmt.dict_add(message, to_pmt(key), to_pmt(value[key]))
        return message
    if isinstance(value, str):  # One from a command line or a file's name may not be UTF-8.
        return pmt.intern(value.encode(errors="replace"))
    return pmt.to_pmt(value.item() if isinstance(value, np.generic) else value)


def record_from_pmt(message: Any) -> Record:
    """Turn a message from any of our blocks into a dict, with None for what is unknown."""
    if not _is_dict(message):
        raise TypeError(f"a record must be a PMT dictionary, got {pmt.write_string(message)}")
    record = {}
    while pmt.is_pair(message):
        key, value = pmt.caar(message), pmt.cdar(message)
        record[pmt.write_string(key)] = (
            record_from_pmt(value) if _is_dict(value) else pmt.to_python(value)
        )
        message = pmt.cdr(message)
    return record


def _is_dict(value: Any) -> bool:
    return pmt.is_dict(value) and pmt.is_pair(value) and pmt.is_pair(pmt.car(value))


def tag_pmt(tag: Tag) -> Any:
    if tag.key == "rx_time":
        seconds, fraction = tag.value
        return pmt.make_tuple(pmt.from_uint64(int(seconds)), pmt.from_double(fraction))
    return to_pmt(tag.value)


def tag_value(value: Any) -> Any:
    """Anyone's tag may hold anything. What has no Python form becomes None."""
    try:
        return record_from_pmt(value) if _is_dict(value) else pmt.to_python(value)
    except (TypeError, ValueError, RuntimeError):
        return None

"""Physical constants, and frequencies as people type them."""

import math
import re
from typing import TYPE_CHECKING, TypeVar

from .errors import InputError

if TYPE_CHECKING:
    from .arrays import Real

SPEED_OF_LIGHT_M_S = 299_792_458.0

_Hz = TypeVar("_Hz", float, "Real")
_PREFIXES = {"": 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "g": 1e9, "G": 1e9}
_FREQUENCY = re.compile(r"(.*?)\s*([kKMgG]?)(?i:hz|sa?/s|sps)?")


def parse_hz(text: str) -> float:
    """Read 2.4e9, 2.4G or 2.4GHz. A small m is refused: it could be milli or mega."""
    match = _FREQUENCY.fullmatch(text.strip())
    try:
        value = float(match[1]) * _PREFIXES[match[2]] if match else math.nan
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"'{text}' is not a frequency; write it like 2.4e9, 100k, 1M or 2.4GHz")
    return value


def radians_per_metre(carrier_hz: _Hz) -> _Hz:
    """An echo's phase change per metre of approach; its path is out and back."""
    return 4 * math.pi * carrier_hz / SPEED_OF_LIGHT_M_S

"""What SDR programs say about a recording in its name."""

import re
from dataclasses import dataclass
from pathlib import Path

from .dates import parse_utc, utc_text

_UNITS = {"": 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}
_DAY = r"(?P<day>\d{8})_(?P<time>\d{6})"
_TYPES = {"raw": "cf32_le", "s8": "ci8", "s16": "ci16_le", "f32": "cf32_le"}

# Only whole conventions count: in a name that a person chose, 2M may be metres.
_CONVENTIONS = (
    # gqrx
    rf"(?:gqrx_{_DAY}|_\d{{8}}_\d{{6}})_(?P<carrier>\d+)_(?P<rate>\d+)_fc\.(?P<part>raw$)?",
    # SDR#, HDSDR and SDRuno
    rf"_(?:{_DAY}Z|\d{{8}}_\d{{6}})_(?P<carrier>\d+k?)Hz[._]",
    # SDR++
    r"baseband_(?P<carrier>\d+)Hz_",
    # rtl_433
    r"_(?P<carrier>\d+(?:\.\d+)?M)_(?P<rate>\d+(?:\.\d+)?k)\.",
    # Universal Radio Hacker
    r"-(?P<carrier>\d+(?:[_.,]\d+)?[KMG]?)Hz-(?P<rate>\d+(?:[_.,]\d+)?[KMG]?)Sps",
    # SatDump, whose .f32 and .s16 are complex
    r"_(?P<rate>\d+)SPS_(?P<carrier>\d+)Hz\.(?P<part>s8|s16|f32)?",
)


@dataclass(frozen=True)
class Stated:
    samp_rate: float | None = None
    carrier_hz: float | None = None
    sample_type: str | None = None
    start_utc: str | None = None


def stated_in_name(path: Path) -> Stated:
    match = next(filter(None, (re.search(pattern, path.name) for pattern in _CONVENTIONS)), None)
    if not match:
        return Stated()
    found = match.groupdict()
    clock = ":".join(re.findall("..", found.get("time") or ""))
    return Stated(
        _number(found.get("rate") or "0") or None,
        as_carrier(_number(found["carrier"])),
        _TYPES.get(found.get("part") or ""),
        utc_text(parse_utc(f"{found.get('day')}T{clock}")),
    )


def as_carrier(frequency_hz: float | None) -> float | None:
    """Baseband files say 0, and a sound card's tuning is no carrier."""
    return frequency_hz if frequency_hz and 1e6 <= frequency_hz <= 1e12 else None


def _number(text: str) -> float:
    digits = text.rstrip("kKMG")
    return round(float(re.sub("[_,]", ".", digits)) * _UNITS[text[len(digits) :]], 3)

"""What the lines above a table state."""

import re
from collections.abc import Sequence
from contextlib import suppress

from ...core.errors import InputError
from ...core.units import parse_hz
from .cells import parse_number
from .columns import names_a_rate, words_of
from .timebase import SECONDS_PER_UNIT

_LONGEST_LINE = 1000
_SETTING = re.compile(
    r"(?P<key>[A-Za-z][A-Za-z _-]{0,40})(?:[(\[](?P<bracketed>[^)\]]{1,12})[)\]])?[\s\":=,;|]*"
    r"(?P<number>\+?\d+(?:[.,]\d+)*(?:[eE][-+]?\d+)?) ?(?P<unit>[^\W\d]+(?:/\w+)?\b(?! ?[:=]))?"
)
_INTERVAL = re.compile(
    r"samp(le|ling)(interval|period|time)|dt|delta[tx]|[tx](inc|increment|interval)|timestep"
)
_PER_SECOND = re.compile(r"(?i)hertz|samples?/s(ec(ond)?)?")
# Audacity's choices that lose the sign, or put both channels into one column.
_UNUSABLE = re.compile(r"values on dB scale|channels on alternate lines|channel first then right")


def stated_rate(lines: Sequence[str], decimal: str) -> float | None:
    """From a setting such as "# Sample rate: 8 kHz" or "tInc = 4e-4", anywhere in a line."""
    for match in (match for line in lines for match in _SETTING.finditer(line[:_LONGEST_LINE])):
        numbers = (parse_number(match["number"], mark) for mark in (decimal, ","))
        if not (value := next(filter(None, numbers), 0.0).real):
            continue
        key, unit = "".join(words_of(match["key"])), match["unit"] or match["bracketed"] or ""
        if _INTERVAL.fullmatch(key.removesuffix("s")) or (key == "interval" and unit):
            if seconds := SECONDS_PER_UNIT.get(unit.lower() or "s"):
                return rate_from(value * seconds)
        elif names_a_rate(key) or key in ("samplingat", "sampledat"):
            with suppress(InputError):
                return parse_hz(f"{value}{_PER_SECOND.sub('Hz', unit)}")
    return None


def rate_from(interval_s: float) -> float | None:
    return float(f"{1 / interval_s:.10g}") if interval_s else None


def listed(lines: Sequence[str], key: str) -> list[str]:
    """The values after a key that gives one for each channel, as LabChart's ChannelTitle= does."""
    for line in lines:
        if match := re.match(rf"{key}([,;\t])(.*\S)", line[:_LONGEST_LINE]):
            return [value.strip(' "') for value in match[2].split(match[1])]
    return []


def check_usable(lines: Sequence[str]) -> None:
    if match := next(filter(None, map(_UNUSABLE.search, lines)), None):
        raise InputError(
            f"its header says '{match[0]}'; export it as WAV, or with the scale Linear and L-R on "
            "the same line"
        )

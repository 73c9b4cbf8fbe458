"""What SigMF metadata says about a data file.

The sigmf package is not used here: it needs an undamaged data file, and does not turn
core:global_index into gaps. The tests use it as a peer.
"""

import json
import math
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from ...core.choices import MAX_CHANNELS, MAX_STEPS
from ...core.errors import InputError, check_range, log
from ...core.files import check_span
from ..dates import parse_utc
from ..json_files import field_of, is_number, parse_json
from ..stream import MAX_GAP_S

EXTENSION_VERSION = "1.2.0"
_SIGMF_MAJOR = 1
_STAMP_SLACK_S = 0.05


@dataclass(frozen=True)
class Capture:
    start: int  # In the data file's samples.
    header_bytes: int
    lost: int  # Samples that are missing before it.
    frequency: float | None


@dataclass(frozen=True)
class Meta:
    datatype: str
    n_channels: int
    samp_rate: float | None
    if_freq: float | None
    dataset: str | None
    trailing_bytes: int
    start: datetime | None
    captures: list[Capture]  # At least one.
    labels: list[tuple[int, str]]  # In the data file's samples.
    gaps: list[tuple[int, str]]
    roles: tuple[str, ...]
    settings: dict[str, Any] | None
    axis: tuple[str, list[float]] | None  # Of sweeps, as in Stream.
    spacing_m: float | None
    setup: str | None
    is_iq_corrected: bool
    sha512: str | None
    least_samples: int  # That the data file must hold, by what is said of it.
    steps: dict[str, Any] | None  # Of raw sweeps.


def parse_meta(text: str, path: Path) -> Meta:
    try:
        meta = parse_json(text)
    except InputError as error:
        if not _ends_early(error.__cause__) or (meta := _before_the_cut(text)) is None:
            raise
        log.warning("%s: its metadata is cut short; some annotations may be lost", path)
    return _meta(meta)


def bare_meta(datatype: str) -> Meta:
    """For samples whose metadata is lost."""
    return _meta({"global": {"core:datatype": datatype}})


def _ends_early(error: BaseException | None) -> bool:
    """Rather than having a typing mistake."""
    return isinstance(error, json.JSONDecodeError) and (
        error.msg.startswith("Unterminated") or not re.search(r"[,}\]]", error.doc[error.pos :])
    )


def _before_the_cut(text: str) -> Any:
    """If only annotations are lost. Without all the captures, a gap could go unseen."""
    if not (start := re.search(r'"annotations"\s*:\s*\[', text)):
        return None
    for end in max(start.end(), text.rfind("}") + 1), start.end():
        with suppress(InputError):
            meta = parse_json(text[:end] + "]}")
            return meta if {"global", "captures"} <= meta.keys() else None
    return None


def _meta(meta: Any) -> Meta:
    if not isinstance(meta, dict) or not isinstance(top := meta.get("global"), dict):
        raise InputError("it has no 'global' object, so it is not SigMF; name the right file")
    _check_version("SigMF", field_of(top, "core:version", str), _SIGMF_MAJOR)
    for extension in field_of(top, "core:extensions", list, []):
        if field_of(extension, "name", str) == "vitals":
            version = field_of(extension, "version", str)
            _check_version("vitals extension", version, int(EXTENSION_VERSION.split(".")[0]))
    if (datatype := field_of(top, "core:datatype", str)) is None:
        raise InputError("it has no core:datatype; add one, such as cf32_le")
    n_channels = field_of(top, "core:num_channels", int, 1)
    axis = _axis(top, n_channels)
    check_range("core:num_channels", n_channels, 1, MAX_CHANNELS * MAX_STEPS if axis else 4096)
    rate = field_of(top, "core:sample_rate", float)
    if rate is not None and not 1e-6 < rate < 1e15:
        raise InputError(f"core:sample_rate is {rate:g}, which no radio has; correct that")

    offset = field_of(top, "core:offset", int, 0)
    sections = field_of(meta, "captures", list) or [{}]
    captures = _captures(sections, offset, rate)
    start = _stamp(sections[0])
    if start and rate:
        check_span("the time before its first capture", captures[0].start / rate)
        start -= timedelta(seconds=captures[0].start / rate)
    labels, gaps = (
        [
            (field_of(note, "core:sample_start", int, 0) - offset, text)
            for note in field_of(meta, "annotations", list, [])
            if (text := field_of(note, key, str))
        ]
        for key in ("core:label", "vitals:gap")
    )
    ends = [
        field_of(note, "core:sample_start", int, 0)
        + field_of(note, "core:sample_count", int, 0)
        - offset
        for note in field_of(meta, "annotations", list, [])
    ]
    roles = tuple(field_of(top, "vitals:roles", list, []))
    if roles and (len(roles) != n_channels or not all(isinstance(role, str) for role in roles)):
        raise InputError(f"vitals:roles must be {n_channels} words, one a channel; correct that")
    return Meta(
        datatype,
        n_channels,
        rate,
        field_of(top, "vitals:if_freq", float),
        field_of(top, "core:dataset", str),
        field_of(top, "core:trailing_bytes", int, 0),
        start,
        captures,
        labels,
        gaps,
        roles,
        _plain(field_of(top, "vitals:settings", dict)),
        axis,
        field_of(top, "vitals:spacing_m", float),
        field_of(top, "vitals:setup", str),
        field_of(top, "vitals:corrected", str) == "iq",
        field_of(top, "core:sha512", str),
        max(field_of(top, "vitals:sample_count", int, 0), captures[-1].start, *ends),
        field_of(top, "vitals:steps", dict),
    )


def _axis(top: dict[str, Any], width: int) -> tuple[str, list[float]] | None:
    for name in ("freqs_hz", "ranges_m"):
        if (values := field_of(top, f"vitals:{name}", list)) is None:
            continue
        if not values or not all(map(is_number, values)):
            raise InputError(f"vitals:{name} must be a list of numbers; correct that")
        if width % len(values):
            raise InputError(
                f"core:num_channels is {width}, and must be a multiple of the {len(values)} "
                f"values of vitals:{name}; correct that"
            )
        return name, values
    return None


def _plain(value: Any, depth: int = 4) -> Any:
    """Settings travel as PMT, which holds less than JSON can."""
    if isinstance(value, dict) and depth:
        return {key: _plain(item, depth - 1) for key, item in value.items()}
    is_number = isinstance(value, int | float) and abs(value) < 2**63
    return value if is_number or value is None else str(value)


def _check_version(name: str, version: str | None, newest_major: int) -> None:
    major = (version or "0").lstrip("v").split(".")[0]
    if not major.isdecimal() or int(major) > newest_major:
        raise InputError(
            f"it uses {name} {version}, and versions up to {newest_major}.x can be read; "
            "upgrade gr-vitals"
        )


def _stamp(section: Any) -> datetime | None:
    text = field_of(section, "core:datetime", str)
    if text and not parse_utc(text):
        raise InputError(f"core:datetime is '{text}'; write it like 2024-03-05T14:00:00Z")
    return parse_utc(text)


def _frequency(section: Any) -> float | None:
    """GNU Radio's sink writes NaN for one that it was not given."""
    is_unknown = isinstance(value := section.get("core:frequency"), float) and math.isnan(value)
    return None if is_unknown else field_of(section, "core:frequency", float)


def _captures(sections: list[Any], offset: int, rate: float | None) -> list[Capture]:
    """Lost samples show in core:global_index or, without it, in core:datetime."""
    captures: list[Capture] = []
    lead = 0  # Of the radio's count over the file's.
    stamped: tuple[datetime, int] | None = None  # The last stamp, and the radio's count then.
    for section in sections:
        start = field_of(section, "core:sample_start", int, 0)
        if captures and max(start - offset, 0) < captures[-1].start:
            raise InputError("its captures are out of order; sort them by core:sample_start")
        index, stamp = field_of(section, "core:global_index", int), _stamp(section)
        lost = 0
        if index is not None:
            lost = index - start - lead
        elif stamp and stamped and rate:
            late_s = (stamp - stamped[0]).total_seconds() - (start + lead - stamped[1]) / rate
            is_fine = stamp.microsecond or stamped[0].microsecond
            lost = round(late_s * rate) if late_s >= (_STAMP_SLACK_S if is_fine else 1) else 0
        lead += lost
        stamped = (stamp, start + lead) if stamp else stamped
        if captures and not 0 <= lost <= MAX_GAP_S * (rate or 1e6):
            raise InputError(
                f"the capture at sample {start} goes backwards or skips more than a day; correct "
                "its core:global_index or core:datetime, or split the recording there"
            )
        captures.append(
            Capture(
                max(start - offset, 0),
                field_of(section, "core:header_bytes", int, 0),
                lost if captures else 0,
                _frequency(section),
            )
        )
    return captures

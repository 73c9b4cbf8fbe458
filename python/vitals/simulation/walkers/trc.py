"""Reads the marker trajectories in a TRC motion-capture file."""

import math
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.arrays import Real
from ...core.errors import InputError, check_range, log
from ...core.files import check_file, whole_text

_MAX_BYTES = 64 * 2**20
_MAX_VALUES = 2 * 10**7
_HEADER_LINES = 20
_METRES = {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "in": 0.0254}
_LOST = 999_999  # Some writers mark a hidden marker with a huge number, and others with 0, 0, 0.


class Markers(NamedTuple):
    t: Real  # Rises from 0.
    positions_m: dict[str, Real]  # [times, 3]; NaN while hidden.


def read_trc(path: Path) -> Markers:
    text = _text(path)
    lines = [line for line in text.splitlines() if line.strip(' \t,;"')]
    starts = [line.lstrip(' \t"').lower() for line in lines[:_HEADER_LINES]]
    found = [[i for i, s in enumerate(starts) if s.startswith(k)] for k in ("datarate", "frame")]
    if not all(found) or found[0][0] + 1 >= found[1][0]:
        raise InputError(
            "is not a TRC file: it needs a line that starts with DataRate, a line of values, and "
            "a line that starts with Frame#; export the markers as TRC"
        )
    keys, labels = found[0][0], found[1][0]
    facts = dict(zip(_words(lines[keys].lower()), _words(lines[keys + 1].lower()), strict=False))
    if (unit := facts.get("units", "")) not in _METRES:
        raise InputError(f"its Units must be one of {', '.join(_METRES)}, got {unit[:20]!r}")
    names = _words(lines[labels])[2:]
    rows = lines[labels + 1 :]
    rows = rows[1:] if rows and rows[0].lstrip(' \t,;"')[:1] in "Xx" else rows
    if not text.endswith(("\n", "\r")) and str(len(rows)) != facts.get("numframes"):
        rows = rows[:-1]  # It may have been cut short.
    width = 2 + 3 * len(names)
    if len(rows) < 2 or not names:
        raise InputError("holds no motion; it needs named markers, and a row for each frame")
    if len(rows) * width > _MAX_VALUES:
        raise InputError(f"holds over {_MAX_VALUES} values; export one walk, with fewer markers")

    if (stated := facts.get("numframes", "")).isdecimal() and len(rows) < float(stated):
        log.warning("%s is cut short: it holds %d of %s frames", path, len(rows), stated)
    table = np.array([_numbers(row, width, 1 + i) for i, row in enumerate(rows)])
    positions = table[:, 2:].reshape(len(table), -1, 3)
    positions[~(np.abs(positions) < _LOST).all(-1) | ~positions.any(-1)] = np.nan
    t = _times(table[:, 0], table[:, 1], facts.get("datarate", ""))
    return Markers(t, {name: _METRES[unit] * positions[:, i] for i, name in enumerate(names)})


def _text(path: Path) -> str:
    check_file(path)
    if path.stat().st_size > _MAX_BYTES:
        raise InputError(f"is over {_MAX_BYTES // 2**20} MB; export one walk, with fewer markers")
    return whole_text(path)


def _cells(line: str) -> list[str]:
    separator = next((mark for mark in "\t;," if mark in line.strip()), None)
    return [cell.strip(' "') for cell in line.split(separator)]


def _words(line: str) -> list[str]:
    return [cell for cell in _cells(line) if cell]


def _numbers(row: str, width: int, index: int) -> list[float]:
    """Only a separator other than spaces can show which marker is missing."""
    packed = row.replace('"', "").split()
    cells = packed if len(packed) == width and not re.search(r"[,;]\s", row) else _cells(row)
    is_spaced = cells == packed and "\t" not in row.strip() and len(cells) > 1
    if any(cells[width:]) or len(cells) < 2 or (is_spaced and len(cells) not in (2, width)):
        raise InputError(
            f"row {index} of its data has {len(cells)} values, and its markers need {width}; "
            "export it again, separated by tabs"
        )
    try:
        values = [float(cell.replace(",", ".") or "nan") for cell in cells[:width]]
    except ValueError as error:
        raise InputError(f"row {index} of its data: {error}; leave hidden markers blank") from None
    return values + [math.nan] * (width - len(values))


def _times(frames: Real, times: Real, rate: str) -> Real:
    """The Time column is often rounded, so frame numbers are used where they agree with it."""
    if not np.isfinite(times).all():
        raise InputError("a row has no time; fill in the Time column")
    t = times - times[0]
    if re.fullmatch(r"0*[1-9]\d*([.,]\d*)?", rate):
        counted = (frames - frames[0]) / float(rate.replace(",", "."))
        t = counted if (np.abs(counted - t) < 0.011).all() else t
    if not (np.diff(t) > 0).all():
        raise InputError("its times must rise from row to row; export one trial")
    check_range("its length in seconds", t[-1], 0.5, 600)
    check_range("its rate in frames a second", 1 / np.median(np.diff(t)), 15, 5000)
    return np.asarray(t)

"""Reads Polar's .hrm files."""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from ...core.errors import InputError
from ...core.files import whole_text
from ...recordings.tables.cells import parse_clock
from .channels import Channel, Channels

_BEAT_BY_BEAT = 238  # In place of the seconds from one rate to the next.
_LAPS_ONLY = 204


def read_hrm(path: Path) -> Channels:
    _, *parts = re.split(r"(?m)^\[([\w-]+)\][ \t]*$", whole_text(path))
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    settings = dict(re.findall(r"(?m)^(\w+)=(\S+)", sections.get("Params", "")))
    # Speed, cadence and the like may follow on each line.
    cells = [line.split()[0] for line in sections.get("HRData", "").splitlines() if line.strip()]
    interval = int(settings["Interval"]) if settings.get("Interval", "").isdecimal() else 0
    if not cells or interval in (0, _LAPS_ONLY):
        raise InputError("it has no Interval or no [HRData]; export the session again")
    values, start = np.array(cells, float), None
    with suppress(ValueError):
        day = datetime.strptime(settings.get("Date", ""), "%Y%m%d")
        start = day + timedelta(seconds=parse_clock(settings.get("StartTime", "")) or 0)
    if interval == _BEAT_BY_BEAT:
        return Channels([Channel("RR", values / 1e3, in_seconds=True)], start)
    return Channels([Channel("HR", values, 1 / interval)], start)

"""National Instruments' TDMS, as LabVIEW and DAQmx save it."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Real, Samples
from ...core.errors import InputError, require
from ..dates import from_unix, unix_unit, utc_text
from ..stream import CHUNK_SAMPLES, Hints, Stream
from ..tables import timebase
from ..tables.columns import Column, choose, combine, describe
from ..tables.settings import rate_from

_UNIX_EPOCH = np.datetime64(0, "us")


def open_tdms(path: Path, hints: Hints) -> Stream:
    tdms_file = require("nptdms", "reading TDMS").TdmsFile
    with path.open("rb") as data, tdms_file.open(data) as file:
        channels = [each for group in file.groups() for each in group.channels()]
        channels = [each for each in channels if len(each) > 1 and each.dtype.kind in "iufcM"]
        columns = [_column(each) for each in channels]
        contents = f"channels {describe(columns)}"
        parts = [channels[i] for i in choose(columns, hints.iq, contents)]
        first, length = parts[0], min(map(len, parts))
        steps_s = {each.properties.get("wf_increment", 1) for each in parts}
        if len(steps_s) > 1:
            raise InputError(
                f"I and Q differ in rate; it holds {contents}; choose others with --iq"
            )
        # Values that were no waveform are given a step of 1 s.
        rate = None if steps_s == {1} else rate_from(steps_s.pop())
        clocks = [c for c in channels if _is_time(c) and len(c) >= length and c not in parts]
        clock = clocks[0] if len(clocks) == 1 and not (rate or hints.samp_rate) else None
        if clock is not None:
            parts.append(clock)
            rate = timebase.rate_of(_seconds(clock, clock[: timebase.HEAD_SAMPLES]))
    keys = [(each.group_name, each.name) for each in parts]

    def blocks() -> Iterator[list[Any]]:
        with path.open("rb") as data, tdms_file.open(data) as file:
            for at in range(0, length, CHUNK_SAMPLES):
                span = slice(at, min(at + CHUNK_SAMPLES, length))
                yield [file[group][name][span][:, None] for group, name in keys]

    def chunks() -> Iterator[Samples]:
        if clock is None or not rate:
            return (combine(block) for block in blocks())
        stamped = ((_seconds(clock, times[:, 0]), combine(rest)) for *rest, times in blocks())
        return timebase.on_even_grid(stamped, rate)

    stamp = first.properties.get("wf_start_time")
    start = from_unix(float(_unix(stamp))) if isinstance(stamp, np.datetime64) else None
    is_real = len(parts) == 1 + (clock is not None) and first.dtype.kind != "c"
    return Stream(chunks, length, is_real, contents, samp_rate=rate, start_utc=utc_text(start))


def _column(channel: Any) -> Column:
    whole_name = f"{channel.group_name}/{channel.name}"
    aliases = whole_name, channel.name.rpartition("/")[2]
    return Column(channel.name, channel.dtype.kind == "c", not _is_time(channel), aliases)


def _is_time(channel: Any) -> bool:
    return channel.dtype.kind == "M" or timebase.time_unit_of(channel.name) is not None


def _seconds(clock: Any, values: Any) -> Real:
    if values.dtype.kind == "M":
        return _unix(values)
    unit = timebase.time_unit_of(clock.name) or 1.0
    return values.real * ((unix_unit(float(values[0].real)) or 1.0) if unit == 1 else unit)


def _unix(moments: Any) -> Any:
    return (moments - _UNIX_EPOCH) / np.timedelta64(1, "s")

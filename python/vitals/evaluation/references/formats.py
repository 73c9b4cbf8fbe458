"""Turns a reference file of any kind into a timeline."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ...core.errors import InputError, blaming, check_range, log
from ...core.files import check_file, check_loaded, check_span
from ...recordings.json_files import read_records
from ...recordings.tables import timebase
from ...recordings.tables.columns import Column, find, listing, words_of
from ..saved_records import RECORDS_SUFFIXES, reference_of
from ..timeline import Events, Source, Timeline
from .channels import Channel, Channels
from .detectors import are_intervals, belt_breaths, ecg_beats, from_intervals, from_times
from .edf import is_saved_edf, read_edf, records_in_edf
from .physionet import read_wfdb, read_wfdb_beats
from .text import read_text
from .truth import read_truth
from .xdf import read_xdf

_READERS: dict[tuple[str, ...], Callable[[Path], Channels]] = {
    (".edf", ".bdf"): read_edf,
    (".hea", ".dat"): read_wfdb,
    (".atr", ".qrs"): read_wfdb_beats,
    (".xdf", ".xdfz"): read_xdf,
}
# Each is an option that names a channel, and the words by which one is recognised without it.
# For the heart, the first that is found is used.
_KINDS = {
    "ecg": re.compile(r"e[ck]g|ii|mlii"),
    "intervals": re.compile(r"rri?|ibi|nn|intervals?"),
    "beats": re.compile(r"beats?|peaks?|rpeaks?"),
    "belt": re.compile(r"resp\w*|rsp|breath(ing)?|belt|thor\w*|abd\w*|chest"),
}
_NOT_A_SIGNAL = {"rate", "bpm", "hr", "quality", "status"}
_SHORTEST_S = 10


def read_reference(
    path: Path, names: dict[str, str | None], rate: float | None, person: int | None = None
) -> Timeline:
    """names holds, for each kind of channel, the one that the user named."""
    if rate is not None:
        check_range("--ref-rate", rate, 2, 1e5)
    suffix, is_named = path.suffix.lower(), any(names.values())
    if person is not None and suffix != ".json":
        raise InputError(f"--person is for a truth file, and {path} is none; leave it out")
    if suffix in RECORDS_SUFFIXES:
        return _saved_records(path, is_named or rate is not None)
    with blaming(path):
        check_file(path)
        if suffix.startswith(".sigmf"):
            raise InputError("it is the radar's file; name that first, and the reference second")
        if suffix == ".json":
            if is_named or rate:
                raise InputError("a truth file has no channels; leave out the options for them")
            return read_truth(path, person)
        if suffix == ".edf" and not is_named and is_saved_edf(path):
            return reference_of(records_in_edf(path))
        reader = next((r for suffixes, r in _READERS.items() if suffix in suffixes), read_text)
        if suffix == ".dat" and not path.with_suffix(".hea").exists():
            reader = read_text
        file = reader(path)

        picked = _named(file.channels, names) if is_named else _recognised(file.channels, rate)
        events: dict[str, Events] = {}
        sources: dict[str, Source] = {}
        for kind, channel in picked.items():
            target = "breath" if kind == "belt" else "heart"
            try:
                events[target] = _events(kind, channel, rate)
                sources[target] = kind, channel.name
            except InputError as error:
                if is_named or not events:
                    raise
                log.warning("%s: %s; comparing the heart alone", path, error)
        for some in events.values():
            check_span("its length", some.span[1] - some.span[0])
        return Timeline(events, file.start, file.markers, sources)


def _saved_records(path: Path, has_options: bool) -> Timeline:
    records = read_records(path)
    with blaming(path):
        if has_options:
            raise InputError("saved records have no channels; leave out the options for them")
        return reference_of(records)


def _named(channels: list[Channel], names: dict[str, str | None]) -> dict[str, Channel]:
    contents = listing([channel.name for channel in channels])
    columns = [Column(c.name, aliases=tuple(c.name.split("/"))) for c in channels]
    return {
        kind: channels[find(columns, name, contents, f"--{kind}")]
        for kind, name in names.items()
        if name
    }


def _recognised(channels: list[Channel], rate: float | None) -> dict[str, Channel]:
    picked: dict[str, Channel] = {}
    usable = [c for c in channels if not c.is_counter]
    for kind in _KINDS:
        matches = [c for c in usable if _is_kind(c, kind) and c is not picked.get("intervals")]
        if matches and (kind == "belt" or not picked):
            picked[kind] = matches[0]
    if not picked and len(usable) == 1:
        if _rises(usable[0]):
            picked["beats"] = usable[0]
        elif not (rate or usable[0].rate) and are_intervals(usable[0]):
            picked["intervals"] = usable[0]
    if not picked:
        raise InputError(
            f"cannot tell which is the reference; it holds {listing([c.name for c in channels])}; "
            "name one with --ecg, --belt, --beats or --intervals"
        )
    return picked


def _is_kind(channel: Channel, kind: str) -> bool:
    words = words_of(channel.name.rpartition("/")[2])
    if not any(map(_KINDS[kind].fullmatch, words)) or _NOT_A_SIGNAL & set(words):
        return False
    if kind == "beats":
        return _rises(channel)
    # A monitor's RR is the respiratory rate, which is told from intervals by its size.
    return not channel.is_clock and (kind != "intervals" or are_intervals(channel))


def _rises(channel: Channel) -> bool:
    steps = np.diff(channel.values[np.isfinite(channel.values)])
    return bool(len(steps) and np.mean(steps > 0) > 0.9)


def _events(kind: str, channel: Channel, rate: float | None) -> Events:
    if kind == "beats":
        return from_times(channel, rate)
    if kind == "intervals":
        return from_intervals(channel)
    values, start_s = channel.values, 0.0
    if channel.times is not None and len(known := channel.times[timebase.is_time(channel.times)]):
        start_s = known[0]
        if rate is None and (rate := timebase.rate_of(known, "--ref-rate")):
            _check_rate(kind, channel.name, rate)
            check_loaded(min(np.ptp(known) * rate, 100 * len(known)))
            stamped = [(channel.times, values[:, None])]
            values = np.concatenate(list(timebase.on_even_grid(stamped, rate, "--ref-rate")))[:, 0]
    if not (rate := rate or channel.rate):
        raise InputError(f"the sample rate of {channel.name} is unknown; give --ref-rate HZ")
    if len(values) < _SHORTEST_S * rate:
        raise InputError(
            f"{channel.name} lasts {len(values) / rate:.3g} s, and {_SHORTEST_S} s are needed; "
            "check --ref-rate, or record for longer"
        )
    _check_rate(kind, channel.name, rate)
    return (ecg_beats if kind == "ecg" else belt_breaths)(values, rate).moved(start_s, 0.0)


def _check_rate(kind: str, name: str, rate: float) -> None:
    lowest = 61 if kind == "ecg" else 2
    if not lowest <= rate <= 1e5:
        raise InputError(
            f"{name} has {rate:g} samples a second, and {lowest} to 1e5 are needed; "
            "if its times are not in seconds, name their unit, as in time_ms, or give --ref-rate"
        )

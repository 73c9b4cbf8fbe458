"""Turns a reference file of any kind into a timeline."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from ...core.errors import InputError, blaming, check_range, log
from ...core.files import check_file, check_loaded, check_span
from ...recordings.tables import timebase
from ..saved_files import is_saved, read_saved
from ..saved_records import reference_of
from ..timeline import Events, Rates, Timeline, nearest
from .arrays import SUFFIXES, read_arrays
from .beat_lists import from_intervals, from_times
from .channels import Channel, Channels, usual_step
from .choosing import POSSIBLE_BPM, TARGETS, named, recognised
from .detectors import belt_breaths, ecg_beats
from .edf import is_edf, read_edf
from .physionet import read_wfdb, read_wfdb_beats
from .polar import read_hrm
from .stamps import sample_times
from .tables.events import read_event_table
from .text import is_table, read_text
from .truth import read_truth
from .xdf import read_xdf

_READERS: dict[tuple[str, ...], Callable[[Path], Channels]] = {
    (".edf", ".bdf"): read_edf,
    (".hea",): read_wfdb,
    (".atr", ".qrs"): read_wfdb_beats,
    (".xdf", ".xdfz"): read_xdf,
    (".hrm",): read_hrm,
    SUFFIXES: read_arrays,
}
_SHORTEST_S = 10

Names = dict[str, str | None]  # For each kind of channel, the one that the user named.


def read_references(
    path: Path, names: Names, rate: float | None, person: int | None = None
) -> list[Timeline]:
    """One for each person. Only a truth file holds several."""
    if path.suffix.lower() != ".json":
        if person is not None:
            raise InputError(f"--person is for a truth file, and {path} is none; leave it out")
        return [read_reference(path, names, rate)]
    with blaming(path):
        check_file(path)
        if any(names.values()) or rate is not None:
            raise InputError("a truth file has no channels; leave out the options for them")
        return read_truth(path, person)


def read_reference(path: Path, names: Names, rate: float | None) -> Timeline:
    """Of one person."""
    if rate is not None:
        check_range("--ref-rate", rate, 0.01, 1e5)
    suffix, is_named = path.suffix.lower(), any(names.values())
    if suffix == ".json":
        first, *others = read_references(path, names, rate)
        if others:
            raise InputError(f"{path} holds {1 + len(others)} people; pick one with --person")
        return first
    if is_saved(path) and not (is_named and suffix not in (".jsonl", ".ndjson")):
        records = read_saved(path)
        with blaming(path):
            if is_named or rate is not None:
                raise InputError("saved records have no channels; leave out the options for them")
            return reference_of(records)
    with blaming(path):
        check_file(path)
        if suffix.startswith(".sigmf"):
            raise InputError("it is the radar's file; name that first, and the reference second")
        return _timeline(_channels(path, is_named), path, names, rate)


def read_scoring(path: Path) -> Timeline:
    """The events of a file, without its channels."""
    with blaming(path):
        check_file(path)
        file = _channels(path, is_named=False)
        return Timeline({}, file.start, scoring=file.scoring)


def _channels(path: Path, is_named: bool) -> Channels:
    suffix = path.suffix.lower()
    if suffix in (".dat", ".mat") and path.with_suffix(".hea").exists():
        return read_wfdb(path)
    if reader := next((r for suffixes, r in _READERS.items() if suffix in suffixes), None):
        return reader(path)
    if is_edf(path):
        return read_edf(path)
    if not is_table(path):
        raise InputError(
            "it is in no known format; a reference is .truth.json, CSV or other text, .xlsx, EDF, "
            "BDF, WFDB, XDF, MATLAB or .hrm, and is named after the radar's file"
        )
    return (None if is_named else read_event_table(path)) or read_text(path)


def _timeline(file: Channels, path: Path, names: Names, rate: float | None) -> Timeline:
    is_named = any(names.values())
    picked = named(file.channels, names) if is_named else recognised(file, rate)
    result = Timeline({}, file.start, file.markers, scoring=file.scoring)
    for kind, channel in picked.items():
        target = TARGETS[kind]
        try:
            if kind.endswith("_rate"):
                result.rates[target] = rates = _rates(target, channel, rate)
                result.events[target] = Events.unknown((rates.t[0], rates.t[-1]))
            else:
                result.events[target] = _events(kind, channel, rate)
            result.sources[target] = kind, channel.name
        except InputError as error:
            if is_named or not (result.events or file.scoring):
                raise
            rest = "the heart alone" if "heart" in result.events else "the rest"
            log.warning("%s: %s; comparing %s", path, error, rest)
    for some in result.events.values():
        check_span("its length", some.span[1] - some.span[0])
    return result


def _rates(target: str, channel: Channel, rate: float | None) -> Rates:
    """For each second, the instrument's reading that is nearest, if it has one by then."""
    values, (low, high) = channel.values, POSSIBLE_BPM[target]
    times = channel.times if rate is None else None
    if times is None:
        times = np.arange(len(values)) / _rate_of(channel, rate)
    values, times = values[timebase.is_time(times)], times[timebase.is_time(times)]
    values = np.where((values >= low) & (values <= high), values, np.nan)
    if np.isfinite(values).sum() < 2:
        raise InputError(
            f"{channel.name} holds no rates from {low} to {high} a minute; name another with "
            f"--{target}-rate"
        )
    if np.any(np.diff(times) < 0):
        raise InputError("its times do not rise; sort the rows, oldest first, or give --ref-rate")
    check_span("its length", np.ptp(times))
    seconds = np.arange(times[0], times[-1] + 0.5)
    closest = nearest(times, seconds)
    is_near = np.abs(closest - seconds) <= 0.75 * max(1.0, usual_step(times))
    return Rates(seconds, np.where(is_near, values[np.searchsorted(times, closest)], np.nan))


def _events(kind: str, channel: Channel, rate: float | None) -> Events:
    if kind == "beats":
        return from_times(channel, rate)
    if kind == "intervals":
        return from_intervals(channel, rate)
    values, start_s = channel.values, 0.0
    if channel.times is not None and (is_known := timebase.is_time(channel.times)).any():
        # A row without a stamp has the one before it, as in a packet.
        latest = np.maximum(np.cumsum(is_known) - 1, 0)
        times = sample_times(channel.times[is_known][latest])
        start_s = times[0]
        if rate is None and (rate := timebase.rate_of(times, "--ref-rate")):
            _check_rate(kind, channel.name, rate)
            check_loaded(min(np.ptp(times) * rate, 100 * len(times)))
            stamped = [(times, values[:, None])]
            values = np.concatenate(list(timebase.on_even_grid(stamped, rate, "--ref-rate")))[:, 0]
    rate = _rate_of(channel, rate)
    if len(values) < _SHORTEST_S * rate:
        raise InputError(
            f"{channel.name} lasts {len(values) / rate:.3g} s, and {_SHORTEST_S} s are needed; "
            "check --ref-rate, or record for longer"
        )
    _check_rate(kind, channel.name, rate)
    return (ecg_beats if kind == "ecg" else belt_breaths)(values, rate).moved(start_s, 0.0)


def _rate_of(channel: Channel, given: float | None) -> float:
    if not (rate := given or channel.rate):
        raise InputError(f"the sample rate of {channel.name} is unknown; give --ref-rate HZ")
    return rate


def _check_rate(kind: str, name: str, rate: float) -> None:
    lowest = 61 if kind == "ecg" else 2
    if not lowest <= rate <= 1e5:
        raise InputError(
            f"{name} has {rate:g} samples a second, and {lowest} to 1e5 are needed; "
            "if its times are not in seconds, name their unit, as in time_ms, or give --ref-rate"
        )

"""Turns a reference file of any kind into a timeline."""

import json
import re
from pathlib import Path

import numpy as np

from ..core.arrays import Real
from ..core.errors import InputError, blaming
from ..core.records import TRUTH_VERSION
from ..recordings import timebase
from ..recordings.columns import Column, find, listing, words_of
from .channels import Channel, read_channels
from .detectors import belt_breaths, checked_beats, ecg_beats
from .timeline import Events, Timeline

# Each is an option that names a channel, and the words by which one is recognised without it.
_KINDS = {
    "ecg": re.compile(r"e[ck]g|ii|mlii"),
    "intervals": re.compile(r"rri?|ibi|nn|intervals?"),
    "beats": re.compile(r"beats?|peaks?|rpeaks?"),
    "belt": re.compile(r"resp\w*|rsp|breath(ing)?|belt|thor\w*|abd\w*|chest"),
}
_MILLISECONDS_FROM = 100  # No interval between beats is 100 s long, or under 100 ms.


def read_reference(path: Path, names: dict[str, str | None], rate: float | None) -> Timeline:
    """names holds, for each kind of channel, the one that the user named."""
    with blaming(path):
        if path.suffix.lower() == ".json":
            return _truth(json.loads(path.read_bytes()))
        path.stat()
        file = read_channels(path)
        events = {}
        for kind, channel in _picked(file.channels, names).items():
            if kind == "belt":
                events["breath"] = _detected(kind, channel, rate)
            elif "heart" not in events:
                events["heart"] = (
                    _detected(kind, channel, rate) if kind == "ecg" else _listed(kind, channel)
                )
        return Timeline(events, file.start, file.markers)


def _truth(truth: object) -> Timeline:
    if not isinstance(truth, dict) or not {"subjects", "duration"} <= truth.keys():
        raise InputError("it is not a truth file; name the .truth.json that simulate wrote")
    if truth.get("version", 1) > TRUTH_VERSION:
        raise InputError(f"it has format version {truth['version']}; upgrade gr-vitals")
    if len(truth["subjects"]) > 1:
        raise InputError("it holds several people, and one CW channel can be scored against one")
    subject = (truth["subjects"] or [{"beats": [], "breaths": []}])[0]
    span = 0.0, float(truth["duration"])
    events = {
        name: Events(np.array(subject[key], float), span)
        for name, key in (("heart", "beats"), ("breath", "breaths"))
    }
    return Timeline(events, is_truth=True)


def _picked(channels: list[Channel], names: dict[str, str | None]) -> dict[str, Channel]:
    contents = listing([channel.name for channel in channels])
    if any(names.values()):
        columns = [Column(c.name, aliases=tuple(c.name.split("/"))) for c in channels]
        return {
            kind: channels[find(columns, name, contents, f"--{kind}")]
            for kind, name in names.items()
            if name
        }
    picked = {}
    for kind, words in _KINDS.items():
        matches = [c for c in channels if any(map(words.fullmatch, words_of(c.name)))]
        # A monitor's RR is the respiratory rate, which is told from intervals by its size.
        matches = [c for c in matches if kind != "intervals" or _are_intervals(c.values)]
        if matches:
            picked[kind] = matches[0]
    if not picked and len(channels) == 1:
        values = channels[0].values
        if np.all(np.diff(values) > 0):
            picked["beats"] = channels[0]
        elif _are_intervals(values) and channels[0].rate is None:
            picked["intervals"] = channels[0]
    if not picked:
        raise InputError(
            f"cannot tell what it holds: {contents}; name one with --ecg, --belt, --beats or "
            "--intervals"
        )
    return picked


def _in_seconds(values: Real, step: Real) -> Real:
    return values / 1e3 if np.median(step) > _MILLISECONDS_FROM else values


def _are_intervals(values: Real) -> bool:
    values = values[np.isfinite(values)]
    if not len(values):
        return False
    low, high = np.percentile(_in_seconds(values, values), [5, 95])
    return bool(low > 0.25 and high < 2.5)


def _listed(kind: str, channel: Channel) -> Events:
    values = channel.values[np.isfinite(channel.values)]
    if kind == "beats":
        times = _in_seconds(values, np.diff(values))
    elif channel.times is None:
        times = np.append(0.0, np.cumsum(_in_seconds(values, values)))
    else:
        times = _stamped_beats(
            channel.times[np.isfinite(channel.values)], _in_seconds(values, values)
        )
    if len(times) < 3 or not np.all(np.diff(times) > 0):
        raise InputError(
            f"{channel.name} does not hold beats in order; check --beats or --intervals"
        )
    if not _are_intervals(np.full(1, np.median(np.diff(times)))):
        raise InputError(f"{channel.name} is not in seconds or milliseconds; convert it to one")
    return checked_beats(times, (times[0], times[-1]))


def _stamped_beats(stamps: Real, intervals: Real) -> Real:
    """Intervals are exact and their stamps are coarse, but only the stamps show a dropout."""
    times = stamps[0] + np.cumsum(intervals) - intervals[0]
    lost = np.diff(stamps) - intervals[1:]
    return times + np.append(0.0, np.cumsum(np.where(lost > 2.0, lost, 0.0)))


def _detected(kind: str, channel: Channel, rate: float | None) -> Events:
    values, start_s = channel.values, 0.0
    if rate is None and channel.times is not None:
        rate, start_s = timebase.rate_of(channel.times), channel.times[0]
        if rate:
            chunks = timebase.on_even_grid([(channel.times, values[:, None])], rate)
            values = np.concatenate(list(chunks))[:, 0]
    if not (rate := rate or channel.rate):
        raise InputError(f"the sample rate of {channel.name} is unknown; give --ref-rate HZ")
    if len(values) < 10 * rate:
        raise InputError(f"{channel.name} lasts under 10 s; check --ref-rate")
    return (ecg_beats if kind == "ecg" else belt_breaths)(values, rate).moved(start_s, 0.0)

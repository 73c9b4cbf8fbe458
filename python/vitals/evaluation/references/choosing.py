"""Picks a reference's channels: those that the user named, or those with the usual names."""

import re

import numpy as np

from ...core.errors import InputError
from ...recordings.tables.columns import Column, find, listing, words_of
from .beat_lists import are_intervals
from .channels import Channel, Channels
from .stamps import LONGEST_SAMPLE_S

# Each is an option that names a channel. For each target, the first that is found is used.
TARGETS = {
    **dict.fromkeys(("ecg", "intervals", "beats", "heart_rate"), "heart"),
    **dict.fromkeys(("belt", "breath_rate"), "breath"),
}
POSSIBLE_BPM = {"heart": (25, 250), "breath": (2, 80)}  # With no value, oximeters write 0 or 255.

_WORDS = {
    "ecg": re.compile(r"\b(e[ck]g|ii|mlii|lead i+)\b|экг|心[电電]"),
    "intervals": re.compile(r"\b(rr[is]?|r r|ibi|nn|ppi|intervals?)\b"),
    "beats": re.compile(r"\b(beats?|r?peaks?)\b"),
    "heart_rate": re.compile(
        r"\b(hr|pr|bpm|heart\w*|beats|e[ck]g rate|puls\w*|herzfrequenz)\b|пульс|心[率拍]"
    ),
    "belt": re.compile(r"\b(resp\w*|rsp|breath(ing)?|belt|thor\w*|abd\w*|chest)\b"),
    "breath_rate": re.compile(r"\b(rr|br|rpm|brpm|resp\w*|rsp|breath\w*|atem\w*)\b"),
}
_A_RATE = re.compile(r"\b(\w*rate|hr|pr|br|bpm|rpm|brpm|min|\w*frequen\w*)\b")
_NO_MEASUREMENT = re.compile(r"\b(quality|status|confidence|variability|reminder|alarm)\b")
_A_TIME = re.compile(r"\b(ms|s|sec)\b")
_SLOWEST_BELT_HZ = 2


def is_named_like(kind: str, name: str) -> bool:
    return bool(_WORDS[kind].search(_plain(name)))


def named(channels: list[Channel], names: dict[str, str | None]) -> dict[str, Channel]:
    contents = listing([channel.name for channel in channels])
    columns = [Column(c.name, aliases=(*c.name.split("/"), c.title)) for c in channels]
    return {
        kind: channels[find(columns, name, contents, f"--{kind.replace('_', '-')}")]
        for kind, name in names.items()
        if name
    }


def recognised(file: Channels, rate: float | None) -> dict[str, Channel]:
    picked: dict[str, Channel] = {}
    usable = [c for c in file.channels if not c.is_counter]
    for kind, target in TARGETS.items():
        if target in map(TARGETS.get, picked):
            continue
        matches = [c for c in usable if c is not picked.get("intervals") and _is(kind, c, rate)]
        if kind == "intervals" and not matches:
            matches = _stamped_intervals(usable)
        picked |= {kind: matches[0]} if matches else {}
    if not picked and len(usable) == 1:
        if usable[0].rises:
            picked["beats"] = usable[0]
        elif not (rate or usable[0].step_s) and are_intervals(usable[0]):
            picked["intervals"] = usable[0]
    if not picked and not file.scoring:
        raise InputError(
            "cannot tell which is the reference; it holds "
            f"{listing([c.name for c in file.channels])}; name one with --ecg, --belt, --beats, "
            "--intervals, --heart-rate or --breath-rate. Events need a name such as apnoea"
        )
    return picked


def _is(kind: str, channel: Channel, rate: float | None) -> bool:
    name = _plain(channel.name if channel.title else channel.name.rpartition("/")[2])
    title = _plain(channel.title) or name
    if not _WORDS[kind].search(name) or _NO_MEASUREMENT.search(name):
        return False
    if kind == "beats":
        return channel.rises
    if channel.is_clock:
        return False
    if kind == "intervals":  # A monitor's RR is the respiratory rate, which its size shows.
        return not _A_RATE.search(title) and are_intervals(channel)
    # Pulse and Resp are rates if they are too slow for waveforms.
    step_s = 1 / rate if rate else channel.step_s
    is_rate = bool(_A_RATE.search(title)) or (step_s or 0) > 1 / _SLOWEST_BELT_HZ
    if not kind.endswith("_rate"):
        return not _A_RATE.search(name) and not (
            kind == "belt" and _is("breath_rate", channel, rate)
        )
    if not is_rate or _A_TIME.search(title):
        return False
    low, high = POSSIBLE_BPM[TARGETS[kind]]
    is_other = kind == "heart_rate" and _WORDS["breath_rate"].search(name)
    given = channel.values[(channel.values > 0) & (channel.values <= POSSIBLE_BPM["heart"][1])]
    return not is_other and len(given) > 1 and bool(low <= np.median(given) <= high)


def _stamped_intervals(channels: list[Channel]) -> list[Channel]:
    """Whatever their name, they are the values that are as long as the steps of their clock."""

    def fits(channel: Channel) -> bool:
        if channel.times is None or (step_s := channel.step_s or 0) < LONGEST_SAMPLE_S:
            return False
        if channel.is_clock or not are_intervals(channel):
            return False
        usual = np.nanmedian(channel.values)
        return any(abs(usual * unit / step_s - 1) < 0.1 for unit in (1, 1e-3)) and bool(
            np.nanstd(channel.values)
        )

    return list(filter(fits, channels))


def _plain(text: str) -> str:
    return " ".join(words_of(text))

"""The special set-ups by name, and the text that chooses one: NAME[:KEY=VALUE,...].

A new front end needs only an entry here. Its classes are imported when they are used, so that
the command line starts quickly.
"""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from ..core.errors import InputError
from ..core.units import parse_hz
from .module_table import MODULE_SETUPS
from .receiver_table import RECEIVER_SETUPS
from .setup_entry import Key, Setup

PLAIN = "plain"

SETUPS = {
    "switched": Setup(
        "switched.SwitchedArray",
        "switched.SwitchedScene",
        {
            "antennas": Key("n_antennas", int, is_needed=True),
            "rate": Key("switch_rate", parse_hz, is_needed=True),
            "order": Key("order", str),
        },
        {"clock_ppm": Key("clock_ppm"), "settle": Key("settle")},
    ),
    "transmitters": Setup(
        "transmitters.TransmitterSplitter",
        "transmitters.TransmittersScene",
        {"tone": Key("tones_hz", parse_hz, is_needed=True, repeats=True)},
        {},
    ),
    "bistatic": Setup(
        "bistatic.BistaticReceiver",
        "bistatic.BistaticScene",
        {"transmitter": Key("transmitter", str)},
        {
            "offset": Key("offset_hz", parse_hz),
            "linewidth": Key("linewidth_hz", parse_hz),
            "modulation": Key("modulation"),
            "shake_mm": Key("shake_mm"),
            "apart": Key("apart_deg"),
        },
    ),
    "handheld": Setup(
        "shake.ShakeCanceller",
        "handheld.HandheldScene",
        {},
        {"shake_mm": Key("shake_mm"), "wall": Key("wall_deg"), "furniture": Key("furniture_db")},
    ),
    "sway": Setup(
        "sway.SwayCanceller",
        "sway.SwayScene",
        {"view": Key("view", str)},
        {name: Key(name) for name in ("sway_mm", "sway_share", "breath_share")},
    ),
    "unequal": Setup("blind_iq.BlindIqCorrector", "unequal.UnequalScene", {}, {}),
    **MODULE_SETUPS,
    **RECEIVER_SETUPS,
}


def stage_of(text: str, samp_rate: float, if_freq: float, n_inputs: int) -> Any:
    """The stage that a text chooses, at the output rate that suits it."""
    setup = _named(text)
    fields = _fields(text, setup.keys)
    if missing := [name for name, k in setup.keys.items() if k.is_needed and k.field not in fields]:
        example = ",".join(f"{name}=..." for name in missing)
        raise InputError(f"the set-up '{text}' says too little; add {example} after a colon")
    return _load("frontends", setup.stage)(samp_rate, if_freq, 0.0, n_inputs, **fields)


def scene_choice(text: str) -> tuple[Any, dict[str, Any]]:
    """The class of scene that a text chooses, and the fields that it sets."""
    setup = _named(text)
    keys = {name: key for name, key in setup.keys.items() if key.is_simulated}
    return _load("simulation", setup.scene), _fields(text, keys | setup.scene_keys)


def text_for(text: str, scene: Any) -> str:
    """What reads a scene that was chosen by this text. It raises if the stage cannot."""
    items = [
        f"{name}={value}"
        for name, key in _named(text).keys.items()
        if key.is_simulated
        for value in (getattr(scene, key.field) if key.repeats else [getattr(scene, key.field)])
    ]
    full = f"{text.partition(':')[0]}:{','.join(items)}".rstrip(":")
    stage_of(full, scene.samp_rate, scene.if_freq, len(scene.roles))
    return full


def _named(text: str) -> Setup:
    if (name := text.partition(":")[0]) not in SETUPS:
        raise InputError(f"there is no set-up '{name}'; choose from {', '.join(SETUPS)}")
    return SETUPS[name]


def _fields(text: str, keys: Mapping[str, Key]) -> dict[str, Any]:
    setup, _, items = text.partition(":")
    fields: dict[str, Any] = {}
    for item in filter(None, items.split(",")):
        name, _, word = (part.strip() for part in item.partition("="))
        try:
            key = keys[name]
            value = key.read(word)
        except (KeyError, ValueError):
            remedy = f"write KEY=VALUE, with the keys {', '.join(keys)}" if keys else "leave it out"
            raise InputError(f"the set-up {setup} cannot use '{item}'; {remedy}") from None
        fields[key.field] = (*fields.get(key.field, ()), value) if key.repeats else value
    return fields


def _load(folder: str, path: str) -> Any:
    module, _, name = path.partition(".")
    return getattr(import_module(f"..{folder}.{module}", __package__), name)

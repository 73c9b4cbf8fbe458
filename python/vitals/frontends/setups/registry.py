"""The special set-ups by name, and the text that chooses one: NAME[:KEY=VALUE,...].

A new front end needs only an entry here. Its classes are imported when they are used, so that
the command line starts quickly.
"""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from ...core.errors import InputError
from ...core.units import parse_hz

if TYPE_CHECKING:
    from .base import SetupStep


class Key(NamedTuple):
    field: str
    read: Callable[[str], Any] = float
    is_needed: bool = False
    repeats: bool = False
    is_simulated: bool = True  # If not, only the step has it.


class Setup(NamedTuple):
    """A step in frontends/ and a scene in simulation/. The scene has the step's keys too."""

    step: str
    scene: str
    keys: dict[str, Key]
    scene_keys: dict[str, Key]


MODULE_SETUPS = "ac", "single"  # Of radar modules with audio outputs.

_MODULE_KEYS = {
    "corner_ratio": Key("corner_ratio"),
    "hum": Key("hum_db"),
    "mains": Key("mains_hz", parse_hz),
}
_PULSE_KEYS = (
    {"rate": Key("pulse_rate", parse_hz, is_needed=True)},
    {
        "duty": Key("duty"),
        "clock_ppm": Key("clock_ppm"),
        "flicker": Key("flicker_hz", parse_hz),
        "offset": Key("offset_db"),
    },
)

SETUPS = {
    "switched": Setup(
        "setups.switched.SwitchedArray",
        "multiplexed.SwitchedScene",
        {
            "antennas": Key("n_antennas", int, is_needed=True),
            "rate": Key("switch_rate", parse_hz, is_needed=True),
            "order": Key("order", str),
        },
        {"clock_ppm": Key("clock_ppm"), "settle": Key("settle")},
    ),
    "transmitters": Setup(
        "setups.transmitters.TransmitterSplitter",
        "multiplexed.TransmittersScene",
        {"tone": Key("tones_hz", parse_hz, is_needed=True, repeats=True)},
        {},
    ),
    "bistatic": Setup(
        "setups.bistatic.BistaticReceiver",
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
        "setups.motion_compensation.ShakeCanceller",
        "two_views.HandheldScene",
        {},
        {"shake_mm": Key("shake_mm"), "wall": Key("wall_deg"), "furniture": Key("furniture_db")},
    ),
    "sway": Setup(
        "setups.motion_compensation.SwayCanceller",
        "two_views.SwayScene",
        {"view": Key("view", str)},
        {name: Key(name) for name in ("sway_mm", "sway_share", "breath_share")},
    ),
    "unequal": Setup("setups.blind_iq.BlindIqCorrector", "base.UnequalScene", {}, {}),
    "ac": Setup(
        "modules.receivers.AcRestorer",
        "modules.AcScene",
        {"corner": Key("corners_hz", parse_hz, is_needed=True, repeats=True)},
        _MODULE_KEYS,
    ),
    "single": Setup(
        "modules.receivers.SingleChannelReceiver",
        "modules.SingleScene",
        {"corner": Key("corners_hz", parse_hz, repeats=True)},
        _MODULE_KEYS,
    ),
    "packet": Setup(
        "setups.packets.PacketReceiver",
        "pulsed.PacketScene",
        {
            "rate": Key("packet_rate", parse_hz, is_needed=True),
            "empty": Key("empty_room", str, is_simulated=False),
        },
        {name: Key(name) for name in ("jitter", "loss", "length_ms", "sag", "sag_hz")},
    ),
    "pulsed": Setup("setups.pulsed.PulsedReceiver", "pulsed.PulsedScene", *_PULSE_KEYS),
    "pulsed_single": Setup(
        "setups.pulsed.PulsedSingleReceiver", "pulsed.PulsedSingleScene", *_PULSE_KEYS
    ),
    "ranging": Setup(
        "setups.gain_ranging.RangeStitcher",
        "gain_ranging.RangingScene",
        {"full_scale": Key("full_scale", is_simulated=False), "latency": Key("latency_s")},
        {"max_gain": Key("max_gain"), "error": Key("error")},
    ),
    "tag": Setup(
        "setups.harmonic_tag.HarmonicTagReceiver",
        "harmonic_tag.TagScene",
        {"baud": Key("baud", is_needed=True)},
        {
            "text": Key("text", str),
            "every": Key("every_s"),
            "wearer": Key("wearer", int),
            "harmonic": Key("harmonic_db"),
        },
    ),
}


def step_of(
    text: str, samp_rate: float, if_freq: float, n_inputs: int, is_real: bool | None = None
) -> "SetupStep":
    """The step that a text chooses, at the output rate that suits it."""
    setup = _named(text)
    fields = _fields(text, setup.keys)
    if missing := [name for name, k in setup.keys.items() if k.is_needed and k.field not in fields]:
        example = ",".join(f"{name}=..." for name in missing)
        raise InputError(f"the set-up '{text}' says too little; add {example} after a colon")
    step = _load("frontends", setup.step)(samp_rate, if_freq, 0.0, n_inputs, **fields)
    if is_real not in (None, step.is_real):
        raise InputError(
            "its set-up takes real samples; name one column with --iq A, or change --setup"
            if step.is_real
            else "its set-up takes I and Q; name them with --iq A,B; one mixer needs single or "
            "pulsed_single"
        )
    return step


def takes_real(text: str) -> bool:
    return _load("frontends", _named(text).step).is_real


def scene_choice(text: str) -> tuple[Any, dict[str, Any]]:
    """The class of scene that a text chooses, and the fields that it sets."""
    setup = _named(text)
    keys = {name: key for name, key in setup.keys.items() if key.is_simulated}
    return _load("simulation.setups", setup.scene), _fields(text, keys | setup.scene_keys)


def text_for(text: str, scene: Any) -> str:
    """What reads a scene that was chosen by this text. It raises if the step cannot."""
    items = [
        f"{name}={value}"
        for name, key in _named(text).keys.items()
        if key.is_simulated
        for value in (getattr(scene, key.field) if key.repeats else [getattr(scene, key.field)])
    ]
    full = f"{text.partition(':')[0]}:{','.join(items)}".rstrip(":")
    step_of(full, scene.samp_rate, scene.if_freq, len(scene.roles))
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
    module, _, name = path.rpartition(".")
    return getattr(import_module(f"...{folder}.{module}", __package__), name)

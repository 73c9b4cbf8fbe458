"""The set-ups of radar modules with audio outputs."""

from ..core.units import parse_hz
from .setup_entry import Key, Setup

_SCENE_KEYS = {
    "corner_ratio": Key("corner_ratio"),
    "hum": Key("hum_db"),
    "mains": Key("mains_hz", parse_hz),
}

MODULE_SETUPS = {
    "ac": Setup(
        "ac_restorer.AcRestorer",
        "module_scene.AcScene",
        {"corner": Key("corners_hz", parse_hz, is_needed=True, repeats=True)},
        _SCENE_KEYS,
    ),
    "single": Setup(
        "single_channel.SingleChannelReceiver",
        "module_scene.SingleScene",
        {"corner": Key("corners_hz", parse_hz, repeats=True)},
        _SCENE_KEYS,
    ),
}

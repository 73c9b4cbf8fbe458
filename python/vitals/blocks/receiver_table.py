"""The set-ups of unusual receivers: packets, pulses, gain ranging and harmonic tags."""

from ..core.units import parse_hz
from .setup_entry import Key, Setup

_PULSE_KEYS = (
    {"rate": Key("pulse_rate", parse_hz, is_needed=True)},
    {
        "duty": Key("duty"),
        "clock_ppm": Key("clock_ppm"),
        "flicker": Key("flicker_hz", parse_hz),
        "offset": Key("offset_db"),
    },
)

RECEIVER_SETUPS = {
    "packet": Setup(
        "packets.PacketReceiver",
        "packets.PacketScene",
        {
            "rate": Key("packet_rate", parse_hz, is_needed=True),
            "empty": Key("empty_room", str, is_simulated=False),
        },
        {name: Key(name) for name in ("jitter", "loss", "length_ms", "sag", "sag_hz")},
    ),
    "pulsed": Setup("pulsed.PulsedReceiver", "pulsed.PulsedScene", *_PULSE_KEYS),
    "pulsed_single": Setup(
        "pulsed_single.PulsedSingleReceiver", "pulsed.PulsedSingleScene", *_PULSE_KEYS
    ),
    "ranging": Setup(
        "range_stitcher.RangeStitcher",
        "ranging.RangingScene",
        {"full_scale": Key("full_scale", is_simulated=False), "latency": Key("latency_s")},
        {"max_gain": Key("max_gain"), "error": Key("error")},
    ),
    "tag": Setup(
        "harmonic_tag.HarmonicTagReceiver",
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

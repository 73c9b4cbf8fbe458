"""What simulate's options mean when people walk."""

import argparse
import math
from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import Any

from ..core.errors import InputError
from ..simulation.gait_scene import GaitScene, Walker, steps_from, usual_cw_rate
from ..simulation.scene import Scene

_KEYS = {
    "speed": "speed_m_s",
    "height": "height_m",
    "range": "range_m",
    "side": "side_m",
    "heading": "heading_deg",
    "start": "starts_s",
    "stop": "stops_s",
    "enter": "enters_s",
    "leave": "leaves_s",
    "arms": "arm_swing",
    "limp": "limp",
    "variability": "variability",
    "phase": "phase",
}
_WAVEFORM_FIELDS = {
    "cw": ("samp_rate", "carrier_hz"),
    "sfcw": ("start_hz", "step_hz", "n_steps", "sweep_rate"),
}
WALKER_HELP = (
    "one for each person who walks; the keys are speed (m/s), height, range and side (m), heading "
    "(degrees; 0 is toward the radar), start, stop, enter, leave and back=FROM-TO (s), arms, limp, "
    "variability, phase, and trc=FILE for motion capture. Levels are then over the first walker's "
    "echo, and the defaults are --snr 20 in each sample, --rate 1000 or more, --start 3e9 and "
    "--sweep-rate 200"
)


def gait_scene(args: argparse.Namespace, flags: Mapping[str, str]) -> GaitScene:
    """flags names the option for each of the scene's fields."""
    if args.setup:
        raise InputError("--setup is not for --walker; leave either out")
    given = {field: value for field in flags if (value := getattr(args, field)) is not None}
    own = {field: given.pop(field) for field in _WAVEFORM_FIELDS[args.waveform] if field in given}
    for field in given:
        if field not in (known.name for known in fields(GaitScene)):
            raise InputError(
                f"{flags[field]} is not for --walker with --waveform {args.waveform}; leave it out"
            )
    freqs_hz: tuple[float, ...]
    if args.waveform == "cw":
        carrier_hz = own.get("carrier_hz", Scene.carrier_hz)
        freqs_hz, rate_hz = (carrier_hz,), own.get("samp_rate", usual_cw_rate(carrier_hz))
    else:
        rate_hz = own.pop("sweep_rate", GaitScene.frame_rate_hz)
        freqs_hz = steps_from(**own)
    given |= {field: tuple(value) for field, value in given.items() if isinstance(value, list)}
    walkers = tuple(map(_walker, args.walker))
    return GaitScene(walkers=walkers, freqs_hz=freqs_hz, frame_rate_hz=rate_hz, **given)


def time_to_finish_s(truth: Mapping[str, Any]) -> float:
    """Until a second after the last walk."""
    ends = [walk["end"] for subject in truth["subjects"] for walk in subject["walks"]]
    return float(min(math.ceil(max(ends, default=truth["duration"]) + 1), truth["duration"]))


def walks_told(truth: Mapping[str, Any]) -> Iterator[str]:
    """A walk may end sooner than was asked, at the radar or with its file."""
    for i, subject in enumerate(truth["subjects"], 1):
        for walk in subject["walks"]:
            first_m, last_m = walk["ranges_m"]
            yield (
                f"Walker {i} goes from {first_m:.1f} m at {walk['start']:.1f} s "
                f"to {last_m:.1f} m at {walk['end']:.1f} s."
            )


def _walker(text: str) -> Walker:
    found: dict[str, Any] = {"returns": ()}
    for item in filter(None, text.split(",")):
        key, _, value = (part.strip() for part in item.partition("="))
        try:
            if key == "trc" and value:
                found["trc"] = value
            elif key == "back":
                start, stop = map(float, value.split("-"))
                found["returns"] += ((start, stop),)
            else:
                found[_KEYS[key]] = float(value)
        except (KeyError, ValueError):
            raise InputError(
                f"--walker cannot use '{item}'; write it like speed=1.2,stop=4,back=6-10, with the "
                f"keys {', '.join(_KEYS)}, back, trc"
            ) from None
    return Walker(**found)

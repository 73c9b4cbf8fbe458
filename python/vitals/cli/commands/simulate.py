"""Write a simulated recording as SigMF, with the truth beside it."""

import argparse
import json
import math
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from ...core.errors import InputError, check_range
from ...core.text.terminal import message
from ...frontends.setups.registry import scene_choice, text_for
from ...outputs.new_file import save_text
from ...recordings import claims
from ...simulation.bodies.night import NIGHT_S, asleep
from ...simulation.gait_scene import GaitScene, Walker, steps_from, usual_cw_rate
from ...simulation.scenes import (
    CHESTS,
    FLAWS,
    MOVERS,
    ArrayScene,
    ArrayVisitor,
    ChirpScene,
    Person,
    Scene,
    SweepScene,
    Visitor,
)
from ..console import progress
from ..options import add_setup, hertz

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

_PERSON_KEYS = {
    "heart": "heart_bpm",
    "breath": "breath_bpm",
    "range": "range_m",
    "breath_mm": "breath_mm",
    "heart_mm": "heart_mm",
    "sound_um": "sound_um",
    "irregularity": "irregularity",
    "bigeminy": "bigeminy",
    "heart_variation": "heart_variation",
    "breath_variation": "breath_variation",
    "sway_mm": "sway_mm",
    "tremor_um": "tremor_um",
    "fidgets": "fidgets_per_min",
    "enter": "enters_s",
    "leave": "leaves_s",
    "angle": "angle_deg",
}
_SPAN_KEYS = {"hold": "holds", "move": "moves", "shift": "shifts", "walk": "walks"}
_SPAN_KEYS |= {"turn": "turns", "depth": "depths"}
_DURATION_S = 60
_ROOM_PLAN: dict[str, Any] = {"step_hz": 10e6, "n_steps": 100}  # Ranges fold at 15 m.
_SCENES: dict[str, Any] = {"cw": Scene, "sfcw": SweepScene, "fmcw": ChirpScene}
_PEOPLE: dict[Any, type[Person]] = {Scene: Person, ArrayScene: ArrayVisitor}
_SPAN = re.compile(r"(?<=[\d.])-")  # A walk may end at a negative angle.


def gait_scene(args: argparse.Namespace, flags: Mapping[str, str]) -> GaitScene:
    """flags names the option for each of the scene's fields."""
    if args.setup:
        raise InputError("--setup is not for --walker; leave either out")
    if args.waveform not in _WAVEFORM_FIELDS:
        raise InputError(f"--walker is not for --waveform {args.waveform}; use sfcw")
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
        freqs_hz = steps_from(**_ROOM_PLAN | own)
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


def _pair(text: str) -> tuple[float, float]:
    try:
        metres, level_db = map(float, text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"write '{text}' as metres and dB, like 2.5,-6") from None
    return metres, level_db


def _gains(text: str) -> tuple[complex, ...]:
    try:
        return tuple(map(complex, text.split(",")))
    except ValueError:
        raise argparse.ArgumentTypeError(f"write '{text}' like 1,0.8j,0.05") from None


_SCENE_OPTIONS: dict[str, tuple[str, Any, str, str]] = {
    "--rate": ("samp_rate", hertz, "HZ", "samples a second"),
    "--carrier": ("carrier_hz", hertz, "HZ", "radio frequency"),
    "--if": ("if_freq", hertz, "HZ", "where the tone lies in the samples"),
    "--snr": ("snr_db", float, "DB", "an echo from 1 m over the noise in 1 Hz"),
    "--leakage": ("leakage_db", float, "DB", "transmitter leakage over that echo"),
    "--clutter": ("clutter_db", float, "DB", "the room's echo over that echo"),
    "--phase-noise": ("phase_noise_dbc", float, "DBC", "in 1 Hz, 10 kHz from the carrier"),
    "--iq-gain": ("iq_gain", float, "RATIO", "gain of Q over I"),
    "--iq-phase": ("iq_phase_deg", float, "DEG", "phase error of Q"),
    "--coupling": ("coupling_hz", hertz, "HZ", "the corner of an AC-coupled receiver; 0 for none"),
    "--bits": ("bits", int, "N", "converter resolution; 0 for none"),
    "--flaw": ("flaws", str, "NAME", f"of the receiver: {', '.join(FLAWS)}; repeatable"),
    "--mover": ("movers", str, "NAME", f"in the room: {', '.join(MOVERS)}; repeatable"),
    "--start": ("start_hz", hertz, "HZ", "the first frequency"),
    "--step": ("step_hz", hertz, "HZ", "from one frequency to the next"),
    "--steps": ("n_steps", int, "N", "frequencies in a sweep, or samples in a chirp"),
    "--sweep-rate": ("sweep_rate", hertz, "HZ", "sweeps, or frames of chirps, a second"),
    "--chirps": ("n_chirps", int, "N", "in a frame"),
    "--real": ("is_real", bool, "", "sample one mixer, with no Q"),
    "--furniture": ("furniture", _pair, "M,DB", "a static echo's range and level; repeatable"),
    "--ghost": (
        "ghosts",
        _pair,
        "M,DB",
        "an echo by way of a wall, M metres farther "
        "(or with --antennas, from M degrees) and DB over the direct one; repeatable",
    ),
    "--cable": ("cable_m", float, "M", "what the cables add to every range"),
    "--ripple": ("ripple_db", float, "DB", "peak change of gain across the band"),
    "--gains": ("gains", _gains, "A,B,...", "one for each receive channel; may be complex"),
    "--antennas": ("n_antennas", int, "N", "receive with a line of this many"),
    "--spacing": ("spacing_m", float, "M", "from one to the next; 0 is half a wavelength"),
    "--radar-height": ("radar_height_m", float, "M", "over the floor, for --walker (default: 1)"),
    "--seed": ("seed", int, "N", "picks the people and the noise"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="NAME", help="writes NAME.sigmf-meta, .sigmf-data and .truth.json")
    lasts = f"in seconds (default: {_DURATION_S}, or until the walkers have stopped)"
    add("--duration", type=float, metavar="S", help=lasts)
    add("--waveform", choices=_SCENES, default="cw", help="a tone, steps or chirps (default: cw)")
    add_setup(add)
    people = parser.add_mutually_exclusive_group()
    people.add_argument(
        "--person",
        action="append",
        metavar="KEY=VALUE,...",
        help="one for each person; the keys are heart and breath (per minute), range (m), "
        "breath_mm, heart_mm, sound_um, irregularity, bigeminy, heart_variation, breath_variation, "
        "sway_mm, tremor_um, fidgets (per minute), hold=FROM-TO, move=FROM-TO, turn=FROM-TO (s) "
        "and depth=FROM-TO-SHARE; for sfcw, fmcw and --antennas also enter, leave (s) and "
        "shift=FROM-TO-RANGE; for --antennas also angle (degrees) and walk=FROM-TO-ANGLE",
    )
    people.add_argument("--walker", action="append", metavar="KEY=VALUE,...", help=WALKER_HELP)
    people.add_argument("--empty", action="store_true", help="nobody in the room")
    night = "give each person apnoeas, hypopnoeas, movements and turns, by default for 8 hours"
    add("--night", action="store_true", help=night)
    chests = "many patches that fade and sway, or two points on a clean arc (default: real)"
    add("--chest", choices=CHESTS, default="real", help=chests)
    titles = {"cw": "cw", "sfcw": "sfcw or fmcw", "fmcw": "fmcw"}
    groups = {key: parser.add_argument_group(f"for --waveform {x}") for key, x in titles.items()}
    for flag, (field, kind, metavar, text) in _SCENE_OPTIONS.items():
        defaults = {name: getattr(s, field) for name, s in _SCENES.items() if hasattr(s, field)}
        defaults |= dict.fromkeys(defaults, _ROOM_PLAN[field]) if field in _ROOM_PLAN else {}
        is_for_both = "fmcw" in defaults and hasattr(ArrayScene, field)
        is_for_both |= not defaults and hasattr(GaitScene, field)
        group = parser if is_for_both else groups[next(iter(defaults), "cw")]
        if kind is bool:
            group.add_argument(flag, dest=field, action="store_const", const=True, help=text)
            continue
        numbers: dict[str, str] = {}
        for name, x in defaults.items():
            if not isinstance(x, tuple):
                numbers.setdefault(f"{x:g}", f", or for {name} " * bool(numbers) + f"{x:g}")
        text += f" (default: {''.join(numbers.values())})" if numbers else ""
        action = "append" if kind in (_pair, str) else "store"
        group.add_argument(flag, dest=field, type=kind, action=action, metavar=metavar, help=text)
    add("--force", action="store_true", help="replace files that exist")


def run(args: argparse.Namespace) -> None:
    from ...recordings.sigmf_writer import SigmfFiles, SigmfWriter, SweepWriter, sigmf_paths
    from ...simulation.array import array_samples_of, array_truth_of
    from ...simulation.chirps import chirps_of
    from ...simulation.cw import samples_of, truth_of
    from ...simulation.setups.base import SetupScene
    from ...simulation.sweeps import sweep_truth_of, sweeps_of

    usual_s = NIGHT_S if args.night else _DURATION_S
    duration_s = usual_s if args.duration is None else args.duration
    check_range("--duration", duration_s, 1, 1e6)
    scene = _scene(args)
    description = f"Simulated{' night' * args.night}: {scene}"
    scene = _at_night(scene, duration_s) if args.night else scene
    meta, data, truth = paths = sigmf_paths(Path(claims.stamped(args.file)), ".truth.json")
    claims.claim(paths, args.force)
    notes: dict[str, Any] = {"overwrite": args.force, "description": description}
    writer: SigmfFiles
    if isinstance(scene, GaitScene):
        from ...core.signal import SweepFormat
        from ...simulation.gait import gait_frames_of, gait_truth_of

        if args.duration is None:
            duration_s = time_to_finish_s(gait_truth_of(scene, duration_s))
        facts, chunks = gait_truth_of(scene, duration_s), gait_frames_of(scene, duration_s)
        rate, roles = scene.frame_rate_hz, ["antenna"] * scene.n_antennas
        if args.waveform == "cw":
            notes["spacing_m"] = scene.pitch_m if scene.n_antennas > 1 else 0.0
            chunks = (chunk[..., 0] for chunk in chunks)
            writer = SigmfWriter(meta, rate, scene.freqs_hz[0], 0.0, roles, **notes)
        else:
            form = SweepFormat.of_sweeps(scene.freqs_hz, rate, scene.n_antennas)
            writer = SweepWriter(meta, form, **notes)
        sys.stderr.writelines(f"{line}\n" for line in walks_told(facts))
    elif isinstance(scene, SetupScene):
        notes |= {"setup": text_for(args.setup, scene), "spacing_m": scene.line_pitch_m}
        notes["is_real"] = scene.is_real
        facts, chunks = scene.truth(duration_s), scene.samples(duration_s)
        rate = scene.samp_rate
        writer = SigmfWriter(meta, rate, scene.carrier_hz, scene.if_freq, scene.roles, **notes)
    elif isinstance(scene, ArrayScene):
        facts, chunks = array_truth_of(scene, duration_s), array_samples_of(scene, duration_s)
        rate, roles = scene.samp_rate, ["antenna"] * scene.n_antennas
        notes["spacing_m"] = scene.pitch_m
        writer = SigmfWriter(meta, rate, scene.carrier_hz, scene.if_freq, roles, **notes)
    elif isinstance(scene, Scene):
        facts, chunks = truth_of(scene, duration_s), samples_of(scene, duration_s)
        rate = scene.samp_rate
        writer = SigmfWriter(meta, rate, scene.carrier_hz, scene.if_freq, **notes)
    else:
        facts, rate = sweep_truth_of(scene, duration_s), scene.sweep_rate
        if isinstance(scene, ChirpScene):
            chunks = chirps_of(scene, duration_s)
        else:
            chunks = sweeps_of(scene, duration_s)
        writer = SweepWriter(meta, scene.form, **notes)

    with progress("simulating") as show, closing(writer):
        facts = {"file": meta.name, "args": [], **facts}
        save_text(truth, json.dumps(facts) + "\n", args.force)
        done = 0
        for chunk in chunks:
            writer.write(chunk)
            show((done := done + len(chunk)) / (facts["duration"] * rate))
    print(message(f"Wrote {meta}, {data.name} and {truth.name}."), file=sys.stderr)


def _scene(args: argparse.Namespace) -> Scene | SweepScene | GaitScene:
    if args.walker:
        return gait_scene(args, {field: flag for flag, (field, *_) in _SCENE_OPTIONS.items()})
    if args.radar_height_m is not None:
        raise InputError("--radar-height is for people who walk; add --walker, or leave it out")
    is_array = args.waveform == "cw" and args.n_antennas is not None
    kind = ArrayScene if is_array else _SCENES[args.waveform]
    fields = dict(_ROOM_PLAN) if issubclass(kind, SweepScene) else {}
    if args.setup:
        if args.waveform != "cw":
            raise InputError(f"--setup is not for --waveform {args.waveform}; leave either out")
        kind, fields = scene_choice(args.setup)
    for flag, (field, *_) in _SCENE_OPTIONS.items():
        if (value := getattr(args, field)) is None:
            continue
        if kind is Scene and hasattr(ArrayScene, field) and not hasattr(kind, field):
            raise InputError(f"{flag} is not for --waveform cw with one antenna; add --antennas N")
        if not hasattr(kind, field):
            raise InputError(f"{flag} is not for --waveform {args.waveform}; change either")
        fields[field] = tuple(value) if isinstance(value, list) else value
    texts = [] if args.empty else args.person or [""]
    person = ArrayVisitor if args.setup else _PEOPLE.get(kind, Visitor)
    return kind(people=tuple(_person(text, person, args.chest) for text in texts), **fields)


def _at_night(scene: Scene | SweepScene | GaitScene, duration_s: float) -> Scene | SweepScene:
    if isinstance(scene, GaitScene) or any(
        person.holds or person.moves or person.turns or person.depths for person in scene.people
    ):
        raise InputError(
            "--night makes its own events; leave out --walker, hold, move, turn, depth"
        )
    people = (asleep(x, duration_s, f"{scene.seed} {i}") for i, x in enumerate(scene.people))
    return replace(scene, people=tuple(people))


def _person(text: str, kind: type[Person], chest: str) -> Person:
    numbers, spans = (
        {key: field for key, field in keys.items() if hasattr(kind, field)}
        for keys in (_PERSON_KEYS, _SPAN_KEYS)
    )
    fields: dict[str, Any] = {"chest": chest}
    for item in filter(None, text.split(",")):
        key, _, value = (part.strip() for part in item.partition("="))
        try:
            if key in spans:
                span = tuple(map(float, _SPAN.split(value)))
                if len(span) != 2 + (key in ("shift", "walk", "depth")):
                    raise ValueError(value)
                fields[spans[key]] = (*fields.get(spans[key], ()), span)
            else:
                fields[numbers[key]] = float(value)
        except (KeyError, ValueError):
            raise InputError(
                f"--person cannot use '{item}'; write it like heart=70,breath=12,hold=30-50"
                f"{',shift=60-62-2.5' if 'shift' in spans else ''}, "
                f"with the keys {', '.join([*numbers, *spans])}"
            ) from None
    return kind(**fields)

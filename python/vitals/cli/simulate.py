"""Write a simulated CW recording as SigMF, with the truth beside it."""

import argparse
import json
import sys
from contextlib import closing
from pathlib import Path
from typing import Any

from ..core.errors import InputError, check_range
from ..simulation.scene import Person, Scene
from .console import progress
from .options import hertz

_PERSON_KEYS = {
    "heart": "heart_bpm",
    "breath": "breath_bpm",
    "range": "range_m",
    "breath_mm": "breath_mm",
    "heart_mm": "heart_mm",
    "sound_um": "sound_um",
    "irregularity": "irregularity",
}
_SPAN_KEYS = {"hold": "holds", "move": "moves"}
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
    "--bits": ("bits", int, "N", "converter resolution; 0 for none"),
    "--seed": ("seed", int, "N", "picks the people and the noise"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="NAME", help="writes NAME.sigmf-meta, .sigmf-data and .truth.json")
    add("--duration", type=float, default=60, metavar="S", help="in seconds (default: 60)")
    people = parser.add_mutually_exclusive_group()
    people.add_argument(
        "--person",
        action="append",
        metavar="KEY=VALUE,...",
        help="one for each person; the keys are heart and breath (per minute), range (m), "
        "breath_mm, heart_mm, sound_um, irregularity, hold=FROM-TO and move=FROM-TO (s)",
    )
    people.add_argument("--empty", action="store_true", help="nobody in the room")
    for flag, (field, kind, metavar, text) in _SCENE_OPTIONS.items():
        default = getattr(Scene, field)
        text += f" (default: {default:g})"
        add(flag, dest=field, type=kind, default=default, metavar=metavar, help=text)
    add("--force", action="store_true", help="replace files that exist")


def run(args: argparse.Namespace) -> None:
    from ..recordings.sigmf_writer import SigmfWriter, sigmf_paths
    from ..simulation.radar import samples_of, truth_of

    check_range("--duration", args.duration, 1, 1e6)
    people = () if args.empty else tuple(map(_person, args.person or [""]))
    scene = Scene(people=people, **{o[0]: getattr(args, o[0]) for o in _SCENE_OPTIONS.values()})

    meta, data, truth = sigmf_paths(Path(args.file), args.force, ".truth.json")
    facts = {"file": meta.name, "args": [], **truth_of(scene, args.duration)}
    truth.write_text(json.dumps(facts) + "\n", encoding="utf-8")

    radio = scene.samp_rate, scene.carrier_hz, scene.if_freq
    writer = SigmfWriter(meta, *radio, overwrite=args.force, description=f"Simulated: {scene}")
    with progress("simulating") as show, closing(writer):
        done = 0
        for chunk in samples_of(scene, args.duration):
            writer.write(chunk)
            show((done := done + len(chunk)) / (args.duration * scene.samp_rate))
    print(f"Wrote {meta}, {data.name} and {truth.name}.", file=sys.stderr)


def _person(text: str) -> Person:
    fields: dict[str, Any] = {}
    for item in filter(None, text.split(",")):
        key, _, value = (part.strip() for part in item.partition("="))
        try:
            if key in _SPAN_KEYS:
                start, end = map(float, value.split("-"))
                fields[_SPAN_KEYS[key]] = (*fields.get(_SPAN_KEYS[key], ()), (start, end))
            else:
                fields[_PERSON_KEYS[key]] = float(value)
        except (KeyError, ValueError):
            raise InputError(
                f"--person cannot use '{item}'; write it like heart=70,breath=12,hold=30-50, "
                f"with the keys {', '.join([*_PERSON_KEYS, *_SPAN_KEYS])}"
            ) from None
    return Person(**fields)

"""`calibrate iq`: a receiver's unequal I and Q, and its DC offset."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.errors import InputError
from ..core.records import imbalance_record
from ..outputs.new_file import check_new_file, save_text
from . import options
from .console import printer

if TYPE_CHECKING:
    from ..core.arrays import Complex

_ANY_RATE = 100.0  # An ellipse has no time.


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="one long arc, or several short; or I, then Q")
    add(
        "--method",
        choices=["ellipse", "shifter"],
        default="ellipse",
        help="shifter is for a phase that ramps through whole turns (default: ellipse)",
    )
    add("--terminated", metavar="FILE", help="with a load for the antenna; gives the DC offset")
    options.add_file_options(parser)


def run(args: argparse.Namespace) -> None:
    from ..frontends.iq_calibration import IqCalibration
    from ..frontends.iq_fit import by_ellipse, by_shifter, offset_from

    if args.output:
        check_new_file(Path(args.output), args.force, (*args.files, args.terminated))
    arcs = _arcs(args, args.files)
    if args.method == "shifter" and arcs[1:]:
        raise InputError("--method shifter takes one recording; name only that")
    measured = by_shifter(arcs[0]) if args.method == "shifter" else by_ellipse(arcs)
    offset = offset_from(_arcs(args, [args.terminated])[0], arcs[0]) if args.terminated else None
    if args.output:
        source = {"files": [Path(name).name for name in args.files], "method": args.method}
        calibration = IqCalibration(measured.imbalance, offset or 0j)
        save_text(Path(args.output), calibration._text(source), args.force)
    printer(args.jsonl)(imbalance_record(*measured, offset))


def _arcs(args: argparse.Namespace, names: list[str]) -> "list[Complex]":
    from ..frontends.iq_fit import samples_from
    from ..recordings.recording import open_files, recording_of
    from ..recordings.stream import Hints

    hints = Hints(args.rate, args.iq, args.sample_type)
    streams = [open_files(name, None, hints) for name in names]
    if len(names) == 2 and all(stream.is_real for stream in streams):
        streams = [open_files(names[0], names[1], hints)]
    arcs = []
    for name, stream in zip(names, streams, strict=False):
        if stream.is_real:
            raise InputError(f"{name} is real, and I and Q are needed; use --iq A,B, or two files")
        rate = args.rate or (None if stream.samp_rate else _ANY_RATE)
        recording = recording_of(Path(name), stream, rate, None, args.if_freq, args.channel, False)
        arcs.append(samples_from(recording.chunks(), recording.n_samples, not recording.if_freq))
        if not len(arcs[-1]):
            raise InputError(f"every sample of {name} is lost; record again")
    return arcs

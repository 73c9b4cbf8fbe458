"""One recording against its reference: the options, and the work."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..core.choices import ALIGNMENTS
from ..core.errors import InputError, check_range
from ..core.records import Record
from . import options
from .commands.analyze import chain_for, records_of

if TYPE_CHECKING:
    from ..evaluation.alignment import Alignment
    from ..evaluation.timeline import Timeline

_CHANNELS = {
    "ecg": "the ECG channel",
    "intervals": "the column of beat intervals, in s or ms",
    "beats": "the column of beat times, in s or ms, or as sample numbers with --ref-rate",
    "belt": "the breathing belt's channel",
}


class Comparison(NamedTuple):
    records: list[Record]
    reference: "Timeline"
    alignment: "Alignment"


def add_pair_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--subject", type=int, metavar="N", help="whom the reference is of, if several were seen"
    )
    reference = parser.add_argument_group("what the reference does not say")
    reference.add_argument(
        "--person", type=int, metavar="N", help="which of a truth file's people, from 0"
    )
    heart = reference.add_mutually_exclusive_group()
    for kind, text in _CHANNELS.items():
        group = reference if kind == "belt" else heart
        group.add_argument(f"--{kind}", metavar="NAME", help=text)
    reference.add_argument("--ref-rate", type=options.hertz, metavar="HZ", help="samples a second")
    clocks = reference.add_mutually_exclusive_group()
    clocks.add_argument(
        "--align",
        choices=ALIGNMENTS,
        help="how to line up the two clocks (default: timestamps if both have one with a zone)",
    )
    clocks.add_argument(
        "--offset", type=float, metavar="S", help="FILE's time at the reference's time zero"
    )
    options.add_recording_options(parser)


def check_pair(args: argparse.Namespace) -> None:
    from ..evaluation.saved_records import RECORDS_SUFFIXES

    check_range("--offset", args.offset or 0, -1e10, 1e10)
    # A --method would seem to have been scored.
    if Path(args.file).suffix.lower() in RECORDS_SUFFIXES and _recording_options_in(args):
        raise InputError(
            f"{args.file} is analysed already; leave out the options for a recording, such "
            "as --rate or --method, or name the recording"
        )


def compare(args: argparse.Namespace) -> Comparison:
    return aligned(*sides_of(args), args)


def aligned(
    records: list[Record], radar: "Timeline", reference: "Timeline", args: argparse.Namespace
) -> Comparison:
    from ..evaluation.alignment import align

    return Comparison(records, reference, align(radar, reference, args.align, args.offset))


def sides_of(args: argparse.Namespace) -> tuple[list[Record], "Timeline", "Timeline"]:
    """The records, their timeline, and the reference's."""
    from ..evaluation.references.formats import read_reference
    from ..evaluation.saved_records import records_of_one, timeline_of

    names = {kind: getattr(args, kind) for kind in _CHANNELS}
    reference = read_reference(Path(args.reference), names, args.ref_rate, args.person)
    records, markers = _records_from(args, bool(reference.rates))
    records = records_of_one(records, args.subject)
    return records, timeline_of(records, markers), reference


def _records_from(
    args: argparse.Namespace, may_be_swapped: bool
) -> tuple[list[Record], Sequence[tuple[float, str]]]:
    """Those of the first file, and any markers that are not among them."""
    from ..camera.footage import Footage, is_footage
    from ..chain import build
    from ..evaluation.saved_records import RECORDS_SUFFIXES
    from ..recordings.json_files import read_records

    path = Path(args.file)
    if path.suffix.lower() in RECORDS_SUFFIXES:
        return read_records(path), ()
    if args.iq is None and is_footage(path):
        if _recording_options_in(args) - {"rate", "method"}:
            raise InputError(f"{args.file} is a camera's; leave out the options for a radar")
        footage = Footage(args.file, rate=args.rate)
        return list(records_of(footage, build(footage.signal, options.chain_options(args)))), ()
    try:
        recording = options.file_options(args).open(args.file)
    except InputError as error:
        if may_be_swapped and path.exists():
            raise InputError(
                f"{error}; or name the records first, and the reference second"
            ) from None
        raise
    return list(records_of(recording, chain_for(recording, args))), recording.markers


def _recording_options_in(args: argparse.Namespace) -> set[str]:
    parser = argparse.ArgumentParser()
    options.add_recording_options(parser)
    return {
        key for key, value in vars(parser.parse_args([])).items() if getattr(args, key) != value
    }

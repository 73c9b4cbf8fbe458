"""One recording against its reference: the options, and the work."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..core.choices import ALIGNMENTS
from ..core.errors import InputError, blaming, check_range
from ..core.records import Record
from . import options
from .commands.analyze import chain_for, records_of

if TYPE_CHECKING:
    from ..evaluation.alignment import Alignment
    from ..evaluation.timeline import Timeline

_CHANNELS = {
    "ecg": "the ECG channel",
    "intervals": "the column of beat intervals, in s or ms, or in the counts of --ref-rate",
    "beats": "the column of beat times, in s or ms, or as sample numbers with --ref-rate",
    "heart_rate": "the column of heart rates, as an oximeter gives them",
    "belt": "the breathing belt's channel",
    "breath_rate": "the column of breathing rates",
}
_OF_BREATHING = "belt", "breath_rate"


class Comparison(NamedTuple):
    records: list[Record]
    reference: "Timeline"
    alignment: "Alignment"


def add_pair_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--subject", type=int, metavar="N", help="whom the reference is of (default: the best fit)"
    )
    reference = parser.add_argument_group("what the reference does not say")
    reference.add_argument(
        "--person", type=int, metavar="N", help="which of a truth file's people, from 0"
    )
    heart, breath = (reference.add_mutually_exclusive_group() for _ in range(2))
    for kind, text in _CHANNELS.items():
        group = breath if kind in _OF_BREATHING else heart
        group.add_argument(f"--{kind.replace('_', '-')}", metavar="NAME", help=text)
    reference.add_argument(
        "--events", metavar="FILE", help="its apnoeas and other events, if they are in another file"
    )
    reference.add_argument("--ref-rate", type=options.hertz, metavar="HZ", help="samples a second")
    clocks = reference.add_mutually_exclusive_group()
    clocks.add_argument(
        "--align",
        choices=ALIGNMENTS,
        help="how to line up the clocks (default: timestamps if both have a zone, or with --start)",
    )
    clocks.add_argument(
        "--offset", type=float, metavar="S", help="FILE's time at the reference's time zero"
    )
    options.add_recording_options(parser)


def check_pair(args: argparse.Namespace) -> None:
    from ..evaluation.saved_files import is_saved, readings_beside

    check_range("--offset", args.offset or 0, -1e10, 1e10)
    # A --method would seem to have been scored.
    if is_saved(readings_beside(Path(args.file))) and _recording_options_in(args):
        raise InputError(
            f"{args.file} is analysed already; leave out the options for a recording, such "
            "as --rate or --method, or name the recording"
        )


def compare(args: argparse.Namespace) -> list[Comparison]:
    """One for each person in the reference."""
    return [aligned(*sides, args) for sides in sides_of(args)]


def aligned(
    records: list[Record], radar: "Timeline", reference: "Timeline", args: argparse.Namespace
) -> Comparison:
    from ..evaluation.alignment import align

    return Comparison(records, reference, align(radar, reference, args.align, args.offset))


def sides_of(args: argparse.Namespace) -> list[tuple[list[Record], "Timeline", "Timeline"]]:
    """For each person in the reference: our records of them, their timeline, and the reference."""
    from ..evaluation.alignment import with_scoring
    from ..evaluation.pairing import paired
    from ..evaluation.references.formats import read_references, read_scoring
    from ..evaluation.saved_records import timeline_of
    from ..recordings.dates import parse_start

    names = {kind: getattr(args, kind) for kind in _CHANNELS}
    references = read_references(Path(args.reference), names, args.ref_rate, args.person)
    if args.events is not None:
        scored = read_scoring(Path(args.events))
        with blaming(Path(args.events)):
            references = [with_scoring(reference, scored) for reference in references]
    is_opinion = any(kind == "records" for kind, _ in references[0].sources.values())
    records, markers = _records_from(args, is_opinion)

    def radar(own: list[Record]) -> "Timeline":
        timeline = timeline_of(own, markers)
        return replace(timeline, start=parse_start(args.start)) if args.start else timeline

    def align(own: list[Record], reference: "Timeline") -> "Alignment":
        return aligned(own, radar(own), reference, args).alignment

    pairs = paired(records, references, args.subject, align)
    return [(own, radar(own), reference) for own, reference in pairs]


def _records_from(
    args: argparse.Namespace, may_be_swapped: bool
) -> tuple[list[Record], Sequence[tuple[float, str]]]:
    """Those of the first file, and any markers that are not among them."""
    from ..camera.footage import Footage, is_footage
    from ..chain import build
    from ..evaluation.saved_files import is_saved, read_saved, readings_beside

    if is_saved(path := readings_beside(Path(args.file))):
        return read_saved(path), ()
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
    defaults = vars(parser.parse_args([]))
    return {key for key, value in defaults.items() if getattr(args, key) != value} - {"start"}

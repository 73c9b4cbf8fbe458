"""Compare readings with the truth, a chest strap, an ECG, a belt or another sensor's records."""

import argparse
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path

from ..core.choices import ALIGNMENTS
from ..core.errors import InputError, check_range
from ..core.records import Record
from ..outputs.new_file import check_new_file, new_file
from ..outputs.picture import figure_type, picture_kind
from . import options, to_report
from .analyze import analyze_recording, open_with
from .camera import analyze_footage
from .console import printer, reserve_stdout

_CHANNELS = {
    "ecg": "the ECG channel",
    "intervals": "the column of beat intervals, in s or ms",
    "beats": "the column of beat times, in s or ms, or as sample numbers with --ref-rate",
    "belt": "the breathing belt's channel",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="a recording, a video or a trace of colours; or its .jsonl"
    )
    parser.add_argument(
        "reference",
        metavar="REFERENCE",
        help=".truth.json, CSV, EDF, WFDB, XDF, or records as .jsonl",
    )
    parser.add_argument(
        "--subject", type=int, metavar="N", help="whom the reference is of, if several were seen"
    )
    reference = parser.add_argument_group("what the reference does not say")
    heart = reference.add_mutually_exclusive_group()
    for kind, text in _CHANNELS.items():
        group = reference if kind == "belt" else heart
        group.add_argument(f"--{kind}", metavar="NAME", help=text)
    reference.add_argument("--ref-rate", type=options.hertz, metavar="HZ", help="samples a second")
    clocks = reference.add_mutually_exclusive_group()
    clocks.add_argument("--align", choices=ALIGNMENTS, help="how to line up the two clocks")
    clocks.add_argument(
        "--offset", type=float, metavar="S", help="FILE's time at the reference's time zero"
    )
    options.add_recording_options(parser)
    options.add_jsonl(parser)
    add = parser.add_argument
    add("--picture", metavar="FILE", help="both rates and their agreement, as .png, .svg or .pdf")
    to_report.add_arguments(add, "evaluate")
    add("--force", action="store_true", help="replace files that exist")


def run(args: argparse.Namespace) -> None:
    if args.picture is not None:
        check_new_file(Path(args.picture), args.force, [args.file, args.reference])
        picture_kind(args.picture)
        figure_type()
    to_report.check_with_picture(args, [args.file, args.reference])
    reserve_stdout()
    from ..evaluation.agreement import evaluation_record, paired_rates
    from ..evaluation.alignment import align
    from ..evaluation.reference import read_reference
    from ..evaluation.saved_records import sensor_of, timeline_of
    from ..evaluation.subjects import records_of_one
    from ..outputs.agreement_picture import save_agreement
    from ..outputs.evaluation_report import save_evaluation_report

    check_range("--offset", args.offset or 0, -1e10, 1e10)
    names = {kind: getattr(args, kind) for kind in _CHANNELS}
    reference = read_reference(Path(args.reference), names, args.ref_rate)

    records, markers = _records_from(args, bool(reference.rates))
    records = records_of_one(records, args.subject)
    alignment = align(timeline_of(records, markers), reference, args.align, args.offset)
    result = evaluation_record(records, reference, alignment)
    title = f"{Path(args.file).name} against {Path(args.reference).name}"
    if args.report:
        pairs = paired_rates(records, reference, alignment)
        save_evaluation_report(pairs, result, sensor_of(records), title, args.report, args.force)
    if args.picture:
        pairs, kind = paired_rates(records, reference, alignment), picture_kind(args.picture)
        with new_file(Path(args.picture), args.force) as file:
            save_agreement(pairs, result, sensor_of(records), title, file, kind)
    printer(args.jsonl)(result)


def _records_from(
    args: argparse.Namespace, may_be_swapped: bool
) -> tuple[list[Record], Sequence[tuple[float, str]]]:
    """Those of the first file, and any markers that are not among them."""
    from ..camera.footage import is_footage
    from ..evaluation.saved_records import RECORDS_SUFFIXES
    from ..recordings.records_file import read_records

    path = Path(args.file)
    records: list[Record] = []
    if path.suffix.lower() in RECORDS_SUFFIXES:
        if _recording_options_in(args):  # A --method would seem to have been scored.
            raise InputError(
                f"{args.file} is analysed already; leave out the options for a recording, such "
                "as --rate or --method, or name the recording"
            )
        return read_records(path), ()
    if args.iq is None and is_footage(path):
        if _recording_options_in(args) - {"rate", "method"}:
            raise InputError(f"{args.file} is a camera's; leave out the options for a radar")
        kept = nullcontext(records.append)
        analyze_footage(args.file, {"rate": args.rate}, lambda _: kept, method=args.method)
        return records, ()
    try:
        recording = open_with(args, args.file)
    except InputError as error:
        if may_be_swapped and path.exists():
            raise InputError(
                f"{error}; or name the records first, and the reference second"
            ) from None
        raise
    analyze_recording(recording, args, records.append)
    return records, recording.markers


def _recording_options_in(args: argparse.Namespace) -> set[str]:
    parser = argparse.ArgumentParser()
    options.add_recording_options(parser)
    return {
        key for key, value in vars(parser.parse_args([])).items() if getattr(args, key) != value
    }

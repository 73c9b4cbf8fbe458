"""Compare readings with a reference: truth, beat times, a chest strap, an ECG or a belt."""

import argparse
from pathlib import Path

from ..core.choices import ALIGNMENTS
from ..core.errors import InputError, check_range
from ..core.records import Record
from . import options
from .analyze import analyze_recording, open_with
from .console import printer, reserve_stdout

_CHANNELS = {
    "ecg": "the ECG channel",
    "intervals": "the column of beat intervals, in s or ms",
    "beats": "the column of beat times, in s or ms, or as sample numbers with --ref-rate",
    "belt": "the breathing belt's channel",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a recording, or its records as .jsonl")
    parser.add_argument("reference", metavar="REFERENCE", help=".truth.json, CSV, EDF, WFDB or XDF")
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
        "--offset", type=float, metavar="S", help="the radar's time at the reference's time zero"
    )
    options.add_recording_options(parser)
    options.add_jsonl(parser)


def run(args: argparse.Namespace) -> None:
    reserve_stdout()
    from ..evaluation.agreement import evaluation_record, timeline_of
    from ..evaluation.alignment import align
    from ..evaluation.reference import read_reference
    from ..evaluation.subjects import records_of_one
    from ..recordings.records_file import read_records

    check_range("--offset", args.offset or 0, -1e10, 1e10)
    names = {kind: getattr(args, kind) for kind in _CHANNELS}
    reference = read_reference(Path(args.reference), names, args.ref_rate)

    records: list[Record] = []
    markers = []
    if args.file.lower().endswith((".jsonl", ".ndjson")):
        _refuse_recording_options(args)
        records = read_records(Path(args.file))
    else:
        recording = open_with(args, args.file)
        analyze_recording(recording, args, records.append)
        markers = recording.markers
    records = records_of_one(records, args.subject)
    alignment = align(timeline_of(records, markers), reference, args.align, args.offset)
    printer(args.jsonl)(evaluation_record(records, reference, alignment))


def _refuse_recording_options(args: argparse.Namespace) -> None:
    """They would be ignored, and a --method would seem to have been scored."""
    parser = argparse.ArgumentParser()
    options.add_recording_options(parser)
    if any(getattr(args, key) != value for key, value in vars(parser.parse_args([])).items()):
        raise InputError(
            f"{args.file} is analysed already; leave out the options for a recording, such as "
            "--rate or --method, or name the recording"
        )

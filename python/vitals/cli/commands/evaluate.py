"""Compare readings with the truth, a strap, an ECG, a belt, scored events or another sensor."""

import argparse
from pathlib import Path

from ...core.errors import InputError
from ...outputs.new_file import new_file
from ...outputs.reports.picture import figure_type, picture_kind
from .. import options
from ..comparison import add_pair_options, check_pair, compare
from ..console import printer, reserve_stdout
from ..destinations import REPORT, report_with_picture
from ..saving import claim
from ..study import run_study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for name, text in (
        (
            "file",
            "a recording, a video or a trace of colours; or its records, as .jsonl, CSV or EDF",
        ),
        ("reference", ".truth.json, a table, EDF, WFDB, XDF, MATLAB, .hrm, or other records"),
    ):
        # With nargs="?", an option could not stand between the two.
        parser.add_argument(name, metavar=name.upper(), help=text).required = False
    add_pair_options(parser)
    options.add_jsonl(parser)
    add = parser.add_argument
    add("--picture", metavar="FILE", help="both rates and their agreement, as .png, .svg or .pdf")
    REPORT.add_arguments(add, "evaluate")
    add("--force", action="store_true", help="replace files that exist")
    add = parser.add_argument_group("a whole study, in place of FILE and REFERENCE").add_argument
    add("--study", metavar="MANIFEST", help="a CSV of participant, condition, recording, reference")
    add("--output", metavar="FOLDER", help="for its tables, paired values and figures")


def run(args: argparse.Namespace) -> None:
    if args.study is not None:
        run_study(args)
        return
    if args.reference is None:
        raise InputError("name a FILE and its REFERENCE, or a manifest with --study")
    if args.output is not None:
        raise InputError("--output is for --study; for one recording use --picture or --report")
    if args.picture is not None:
        picture_kind(args.picture)
        figure_type()
    claim(args, [*report_with_picture(args), args.picture])
    reserve_stdout()
    from ...evaluation.agreement import evaluation_record
    from ...evaluation.saved_records import sensor_of
    from ...outputs.reports.evaluation import Evaluated, save_agreement, save_evaluation_report

    check_pair(args)
    comparisons = compare(args)
    people = [Evaluated(evaluation_record(*each), *each) for each in comparisons]
    sensor = sensor_of(comparisons[0].records)
    title = f"{Path(args.file).name} against {Path(args.reference).name}"
    if args.report:
        save_evaluation_report(people, sensor, title, args.report, args.force)
    if args.picture:
        with new_file(Path(args.picture), args.force) as file:
            save_agreement(people, sensor, title, file, picture_kind(args.picture))
    for person in people:
        printer(args.jsonl)(person.result)

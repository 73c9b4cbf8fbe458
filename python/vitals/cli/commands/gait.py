"""Find the walks in a recording, with their speed, steps and limbs."""

import argparse
from contextlib import ExitStack, closing
from pathlib import Path
from typing import cast

from ...core.choices import GAIT_METHODS
from ...core.errors import log
from ...outputs.files.csv_tables import SeriesCsv
from ...outputs.new_file import new_file
from ...outputs.reports.picture import figure_type, picture_kind
from .. import options
from ..console import StandardOutput, printer, reserve_stdout
from ..destinations import REPORT, report_with_picture
from ..saving import claim
from .analyze import records_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_files(parser)
    options.add_file_options(parser, is_carrier_needed=True)
    options.add_calibration(parser)
    options.add_jsonl(parser)
    parser.set_defaults(setup=None, loopback=None)
    add = parser.add_argument_group("files to save").add_argument
    add("--picture", metavar="FILE", help="the spectrogram with the tracks, as .png, .svg or .pdf")
    REPORT.add_arguments(add, "gait")
    add("--tracks", metavar="FILE", help="the velocities of torso, knees, feet and hands, as CSV")
    add("--components", metavar="FILE", help="each moment's scatterers, unlabelled, as CSV")
    add(
        "--method",
        choices=GAIT_METHODS,
        default=GAIT_METHODS[0],
        help=f"how the components are found (default: {GAIT_METHODS[0]})",
    )
    add("--force", action="store_true", help="replace these files if they exist")


def run(args: argparse.Namespace) -> None:
    _claim_outputs(args)
    reserve_stdout()
    from ...chain import build
    from ...gait.records import FIELDS
    from ...gait.spectrogram_summary import SpectrogramSummary
    from ...gait.stage import GaitStage
    from ...outputs.reports.gait import GaitReport, save_picture
    from ...outputs.reports.page import ending_of

    recording = options.file_options(args).open(args.file, args.q_file)
    series = {"tracks": bool(args.tracks), "components": bool(args.components)}
    chain = build(recording.signal, options.chain_options(args, gait=True, **series))
    stage = cast(GaitStage, chain.stage)
    redactor = REPORT.redactor(args)
    report = args.report and GaitReport(args.report, Path(args.file).name, args.force, redactor)
    if args.picture or report:
        figure_type()
        stage.summary = SpectrogramSummary(stage.radar, recording.duration_s)
    out = StandardOutput(not (args.picture or args.report or any(series.values())))
    show, kinds = printer(args.jsonl, write=out.write), set()

    def save_report(_: object, error: BaseException | None, __: object) -> None:
        if stage.summary and (stage.elapsed_s or not error):
            report.save(stage.summary, stage.elapsed_s, ending_of(error))

    with closing(out), ExitStack() as files:
        if report:
            files.push(save_report)
        tables = {
            kind: SeriesCsv(files.enter_context(new_file(Path(name), args.force)), fields)
            for kind, fields in FIELDS.items()
            if (name := getattr(args, kind))
        }
        for record in records_of(recording, chain):
            kinds.add(kind := record["type"])
            (tables[kind].add if kind in tables else show)(record)
            if report:
                report.add(record)
        files.close()
        if "walk" not in kinds:
            log.warning("no walk was found in these %.3g s", stage.elapsed_s)
        if args.picture and stage.summary:
            with new_file(Path(args.picture), args.force) as file:
                save_picture(stage.summary, Path(args.file).name, file, picture_kind(args.picture))


def _claim_outputs(args: argparse.Namespace) -> None:
    if args.picture:
        picture_kind(args.picture)
    claim(args, [*report_with_picture(args), args.picture, args.tracks, args.components])

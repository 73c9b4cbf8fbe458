"""evaluate --study: every row of a manifest, and their agreement together."""

import argparse
import logging
import sys
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from ..core.errors import InputError, log
from ..core.text.passwords import without_passwords
from ..core.text.terminal import message
from ..outputs.files.jsonl import json_line
from .comparison import add_pair_options, aligned, check_pair, sides_of
from .console import reserve_stdout
from .options import Parser
from .saving import inputs_of

if TYPE_CHECKING:
    from ..evaluation.manifest import Row
    from ..evaluation.study import Outcome

_FILES = "calibration", "loopback", "events"
_NUMBERS = "subject", "person", "channel", "offset", "spacing", "false-alarm"
_FREQUENCIES = "rate", "ref-rate", "carrier", "if"
# A row that gives one of a set overrides whichever of them the command line gave.
_RIVALS = (
    {"align", "offset"},
    {"ecg", "intervals", "beats", "heart_rate"},
    {"belt", "breath_rate"},
)


class _RowParser(Parser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message.replace('argument --', '')}; correct that cell")


def run_study(args: argparse.Namespace) -> None:
    if args.file is not None:
        raise InputError("with --study the manifest names the files; leave FILE and REFERENCE out")
    if args.picture is not None or args.report is not None:
        raise InputError("--picture and --report are for one recording; use --output FOLDER")
    reserve_stdout()
    from ..evaluation.study import agreement_records
    from ..outputs.reports.study import check_study_folder, save_study
    from ..outputs.screens.study_table import study_text

    jobs = _jobs(args)
    if args.output is not None:
        inputs = [path for each in (args, *(job for _, job in jobs)) for path in inputs_of(each)]
        check_study_folder(Path(args.output), args.force, inputs)

    outcomes = []
    for done, (row, job) in enumerate(jobs):
        if sys.stderr.isatty():
            whose = message(f"{row.participant}, {row.condition}")
            print(f"{done + 1} of {len(jobs)}: {whose}", file=sys.stderr)
        outcomes.append(_outcome(row, job))
        if args.jsonl:
            print(json_line(outcomes[-1].record()), end="", flush=True)
    agreements, rows = agreement_records(outcomes), [outcome.record() for outcome in outcomes]
    try:
        if args.output is not None:
            save_study(Path(args.output), outcomes, agreements, args.force, args.report_details)
    finally:
        text = "".join(map(json_line, agreements)) if args.jsonl else study_text(rows, agreements)
        print(text, end="", flush=True)
    if failed := [str(row["row"]) for row in rows if row["failure"] is not None]:
        raise RuntimeError(
            f"{len(failed)} of {len(rows)} rows failed, and the figures are of the rest; mend "
            f"row {', '.join(failed)} of {args.study}"
        )


def _jobs(args: argparse.Namespace) -> list[tuple["Row", argparse.Namespace]]:
    """Each row, with the arguments that evaluate would get for it alone."""
    from ..evaluation.manifest import read_manifest

    parser = _RowParser(add_help=False)
    add_pair_options(parser)
    columns = [action.option_strings[0].removeprefix("--") for action in parser._actions]
    jobs = []
    for row in read_manifest(Path(args.study), columns):
        job = argparse.Namespace(**vars(args))
        job.file, job.reference = str(row.recording), str(row.reference)
        for rivals in _RIVALS:
            if rivals & {key.replace("-", "_") for key in row.options}:
                vars(job).update(dict.fromkeys(rivals))
        try:
            folder = Path(args.study).parent
            words = [f"--{key}={_value(key, cell, folder)}" for key, cell in row.options.items()]
            check_pair(parser.parse_args(words, job))
        except InputError as error:
            raise InputError(f"{args.study}: row {row.number}: {error}") from error
        jobs.append((row, job))
    return jobs


def _value(column: str, cell: str, folder: Path) -> str:
    from ..evaluation.manifest import file_in, plain_number

    if column in _FILES:
        return str(file_in(folder, cell, column))
    if column in _NUMBERS or column in _FREQUENCIES:
        return plain_number(cell, column)
    return cell.lower() if column in ("align", "method") else cell


def _outcome(row: "Row", job: argparse.Namespace) -> "Outcome":
    from ..evaluation.agreement import evaluation_record
    from ..evaluation.saved_records import sensor_of
    from ..evaluation.study import Outcome, pairs_of, uncovered_pairs

    def name_the_row(entry: logging.LogRecord) -> bool:
        entry.msg = f"row {row.number}: {entry.msg}"
        return True

    log.addFilter(name_the_row)
    sides = None
    try:
        first, *others = sides_of(job)
        if others:
            raise InputError(
                f"{job.reference} holds {1 + len(others)} people; pick one with --person"
            )
        sides = first
        comparison = aligned(*sides, job)
        result = evaluation_record(*comparison)
        return Outcome(row, result, pairs_of(*comparison, result), sensor_of(comparison.records))
    except Exception as error:
        is_ours = isinstance(error, InputError | RuntimeError)
        failure = str(error) if is_ours else f"{type(error).__name__}: {error}"
        log.warning("failed: %s", failure)
        pairs = uncovered_pairs(sides[0], sides[2]) if sides and is_ours else {}
        return Outcome(row, pairs=pairs, failure=without_passwords(failure))
    finally:
        log.removeFilter(name_the_row)

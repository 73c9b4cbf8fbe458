"""Analyse many recordings in parallel, into one summary table."""

import argparse
import os
import re
import shlex
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...core.errors import InputError, check_range
from ...core.records import Record
from ...core.text.terminal import message
from ...core.version import __version__
from ...outputs.reports.redaction import Redactor
from ...recordings import claims
from .. import options
from ..console import progress, reserve_stdout

if TYPE_CHECKING:
    from ...outputs.files.summary_table import SummaryTable

_ADDRESS = re.compile(r"((tcp|tls)://)?([\w.-]+|\[[\w:.%]+\]):(?P<port>[0-9]{1,5})")
_FLAGS = {"if_freq": "if", "iq_calibration": "calibration"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "A rerun skips the recordings that are in the table and have not changed."
    add = parser.add_argument
    add("inputs", nargs="+", metavar="FILE_OR_FOLDER", help="folders are searched to any depth")
    add("--output", required=True, type=Path, metavar="FILE.csv", help="the summary table")
    add("--force", action="store_true", help="redo all, and if all succeed, drop any other rows")
    add("--report-details", action="store_true", help="name folders in options and errors too")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--workers", type=int, metavar="N", help="processes on this computer (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="use a Dask cluster, such as tcp://HOST:8786")
    options.add_recording_options(parser)


def run(args: argparse.Namespace) -> None:
    from ...outputs.files.summary_table import SummaryTable
    from ...recordings.formats import parts_of
    from ..batch.files import find_recordings

    if args.workers is not None:
        check_range("--workers", args.workers, 1, 1024)
    if args.scheduler is not None:
        address = _ADDRESS.fullmatch(args.scheduler)
        if not address or not 0 < int(address["port"]) < 65536:
            raise InputError(f"write --scheduler like tcp://HOST:8786, not '{args.scheduler}'")
    settings, helpers = _settings(args)
    recordings = find_recordings(args.inputs, settings)
    inputs = [*helpers, *(str(part) for path in recordings for part in parts_of(path))]
    claims.check([args.output], True, inputs)
    table = SummaryTable(args.output)
    if os.path.lexists(args.output):
        with suppress(*[InputError] * args.force):  # Only --force replaces what is not ours.
            table.load()
    reserve_stdout()
    to_do = [path for path in recordings if args.force or not _is_done(path, settings, table)]
    if n_skipped := len(recordings) - len(to_do):
        _say(f"Skipping {n_skipped} of {len(recordings)} recordings, which are done.")
    n_failed, n_kept = _analyse(to_do, helpers, settings, table, args) if to_do else (0, 0)
    if n_failed:
        where = f"the error column of {args.output} says why"
        if n_kept:
            where = f"{args.output} keeps the earlier rows of {n_kept}, with their own options"
        raise RuntimeError(
            f"{n_failed} of {len(recordings)} recordings failed; {where}, and a rerun tries them "
            "again"
        )
    if args.force:
        table.keep_only(recordings)
        table.save()
    _say(f"The summary is in {args.output}.")


def _analyse(
    paths: list[Path],
    helpers: list[str],
    settings: dict[str, Any],
    table: "SummaryTable",
    args: argparse.Namespace,
) -> tuple[int, int]:
    """Returns how many failed, and how many of those keep their earlier rows."""
    from ..batch.cluster import local_client, remote_client, results

    if args.scheduler:
        cluster = remote_client(args.scheduler, [*helpers, *map(str, paths)])
    else:
        cluster = local_client(min(args.workers or len(os.sched_getaffinity(0)), len(paths)))
    origin = {"options": _options_text(args), "version": __version__}
    n_done = n_failed = n_kept = 0
    # The largest go first, so that the workers finish together.
    paths = sorted(paths, key=_size, reverse=True)
    try:
        with cluster as client, progress("analysing") as show:
            for path, rows in results(client, paths, settings):
                redactor = Redactor(args.report_details, [path, *settings.values()])
                n_kept += not table.put(path, [_shared(row, redactor) | origin for row in rows])
                table.save()
                error = rows[0].get("error")
                n_done, n_failed = n_done + 1, n_failed + bool(error)
                outcome = f"failed: {error}" if error else rows[0]["warning"] or "done"
                _say(f"[{n_done}/{len(paths)}] {table.name_of(path)}: {outcome}")
                show(n_done / len(paths))
    except KeyboardInterrupt:
        _say(f"Stopped after {n_done} of {len(paths)}; rerun to do the rest.")
        raise
    return n_failed, n_kept


def _shared(row: Record, redactor: Redactor) -> Record:
    return row | {key: redactor.error(row[key]) for key in ("error", "warning") if key in row}


def _is_done(path: Path, settings: dict[str, Any], table: "SummaryTable") -> bool:
    from ..batch.files import fingerprint

    with suppress(InputError):  # Its worker will report that.
        return bool(known := table.fingerprint_of(path)) and known == fingerprint(path, settings)
    return False


def _size(path: Path) -> int:
    from ...recordings.formats import parts_of

    return sum(part.stat().st_size for part in parts_of(path) if part.exists())


def _defaults() -> dict[str, Any]:
    parser = options.Parser()
    options.add_recording_options(parser)
    return vars(parser.parse_args([]))


def _settings(args: argparse.Namespace) -> tuple[dict[str, Any], list[str]]:
    """The options of analyze as a worker needs them, and the files that they name."""
    from ..batch.files import FILE_OPTIONS

    settings = {key: getattr(args, key) for key in _defaults()}
    named = {key: os.path.abspath(settings[key]) for key in FILE_OPTIONS if settings[key]}
    for key, name in named.items():
        if not os.path.isfile(name):
            raise InputError(f"{settings[key]} does not exist; name a file for {_flag(key)}")
    return settings | named, list(named.values())


def _options_text(args: argparse.Namespace) -> str:
    from ..batch.files import FILE_OPTIONS

    given = {key: getattr(args, key) for key, x in _defaults().items() if getattr(args, key) != x}
    if not args.report_details:
        given |= {key: Path(given[key]).name for key in FILE_OPTIONS if key in given}
        given |= {"setup": Redactor().setup(args.setup)} if args.setup else {}
    return shlex.join(f"{_flag(key)[2:]}={value}" for key, value in given.items())


def _flag(key: str) -> str:
    return "--" + _FLAGS.get(key, key).replace("_", "-")


def _say(text: str) -> None:
    """The table is the result, so the work goes on when nobody reads the progress."""
    try:
        print(message(text), file=sys.stderr, flush=True)
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())

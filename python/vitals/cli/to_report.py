"""The options for the report."""

import argparse
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.errors import InputError, require
from ..core.records import Record
from ..outputs.new_file import check_new_file
from ..outputs.output import Output

if TYPE_CHECKING:
    from ..outputs.report import Report
    from .destinations import Job


def add_arguments(add: Callable[..., Any], command: str) -> None:
    add("--report", type=Path, metavar="FILE.html", help="save a report as one web page")


def paths(args: argparse.Namespace) -> list[Path]:
    if args.report is None:
        return []
    if args.report.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--report saves a web page; end the name '{args.report}' in .html")
    return [args.report]


def check_with_picture(args: argparse.Namespace, inputs: Iterable[str | None]) -> None:
    """Refuse, before the work, a report that Matplotlib is to draw for."""
    for path in paths(args):
        check_new_file(path, args.force, inputs)
        require("matplotlib.figure", "--report")


def outputs(args: argparse.Namespace, job: "Job") -> Iterator[Output]:
    if args.report:
        from ..outputs.report import Report

        names = job.inputs if job.is_live else [Path(name).name for name in job.inputs]
        source = "live from " * job.is_live + " and ".join(names)
        yield _Reporter(Report(args.report, source, args.force, saves_drafts=job.is_live))


class _Reporter:
    """Tells the report if it is closed by an exception on its way out."""

    wants_waveforms = True

    def __init__(self, report: "Report") -> None:
        self._report = report

    def add(self, record: Record) -> None:
        self._report.add(record)

    def close(self) -> None:
        from ..outputs.report_words import ending_of

        self._report.close(ending_of(sys.exc_info()[1]))

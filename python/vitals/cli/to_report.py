"""The options for the report."""

import argparse
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.errors import InputError, require
from ..outputs.new_file import check_new_file
from ..outputs.output import Output

if TYPE_CHECKING:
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
    yield from ()

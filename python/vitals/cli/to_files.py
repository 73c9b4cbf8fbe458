"""The options that save CSV tables and EDF+."""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.errors import require
from ..outputs.csv_tables import CsvTables, table_paths
from ..outputs.output import Output

if TYPE_CHECKING:
    from .destinations import Job


def add_arguments(add: Callable[..., Any], command: str) -> None:
    add("--csv", metavar="NAME", help="save tables, as NAME-readings.csv, NAME-beats.csv and so on")
    add("--edf", type=Path, metavar="FILE", help="save waveforms, rates and events as EDF+")


def paths(args: argparse.Namespace) -> list[Path]:
    tables = [] if args.csv is None else table_paths(args.csv)
    if not args.edf:
        return tables
    require("edfio", "--edf")  # Before a radio is touched.
    return [*tables, args.edf]


def outputs(args: argparse.Namespace, job: "Job") -> Iterator[Output]:
    if args.csv:
        yield CsvTables(args.csv, args.force)
    if args.edf:
        from ..outputs.edf_file import EdfFile

        yield EdfFile(args.edf, args.force)

"""`calibrate spo2` and `calibrate pressure`: a camera against an oximeter or a cuff."""

import argparse
import re
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.errors import InputError, blaming, check_range
from ..outputs.new_file import check_new_file, save_text
from .console import printer

if TYPE_CHECKING:
    from ..camera.scales import Kind

_NUMBER = r"\s*([-+]?\d+(?:[.,]\d+)?)\s*"


def add_spo2_arguments(parser: argparse.ArgumentParser) -> None:
    _add_sessions(parser, "spo2", "the oximeter's percentage, or its CSV of time and SpO2")
    add = parser.add_argument
    add("--column", metavar="NAME", help="of SpO2 in a CSV")
    add("--offset", type=float, metavar="S", help="the camera's time at a CSV's time zero")


def add_pressure_arguments(parser: argparse.ArgumentParser) -> None:
    _add_sessions(parser, "pressure", "the cuff's mmHg, as in 120/80")


def _add_sessions(parser: argparse.ArgumentParser, kind: str, value: str) -> None:
    parser.set_defaults(calibrate=_run, kind=kind)
    parser.add_argument(
        "--session",
        nargs=2,
        action="append",
        required=True,
        metavar=("RECORDS", "VALUE"),
        help=f"what camera --jsonl wrote, and {value}; repeat it for each session",
    )


def _run(args: argparse.Namespace) -> None:
    from ..camera.scale_file import scale_text
    from ..camera.scale_fit import fit_scale, scale_record, session_of
    from ..camera.scales import PRESSURE, SPO2
    from ..evaluation.oximeter_file import read_oximeter
    from ..recordings.dates import parse_utc
    from ..recordings.records_file import read_records

    kind = SPO2 if args.kind == SPO2.name else PRESSURE
    check_new_file(Path(args.output), args.force, (x for pair in args.session for x in pair))
    if len({Path(name).resolve() for name, _ in args.session}) < len(args.session):
        raise InputError("a session is named twice; give each once, with one value")
    points, colours = [], set()
    for name, value in args.session:
        values = _values(kind, value)
        records = read_records(Path(name))
        with blaming(Path(name)):
            session = session_of(records, kind)
        colours.add(session.colours)
        if values:
            points += session.paired_with(values)
            continue
        check_range("--offset", args.offset or 0, -1e10, 1e10)
        start = parse_utc(records[0].get("start_utc"))
        with blaming(Path(value)):
            series = read_oximeter(Path(value), args.column, args.offset, start)
            points += session.paired_with_series(*series)
    scale = fit_scale(kind, colours, points)
    source = {
        "files": [Path(name).name for name, _ in args.session],
        "points": [{kind.raw: raw, **values} for raw, values in points],
    }
    save_text(Path(args.output), scale_text(scale, source), args.force)
    printer(args.jsonl)(scale_record(scale, len(points)))


def _values(kind: "Kind", text: str) -> dict[str, float] | None:
    """None for the name of an oximeter's table."""
    from ..camera.scales import QUANTITIES, SPO2, is_physiological

    pattern = f"{_NUMBER}%?" if kind is SPO2 else f"{_NUMBER}/{_NUMBER}(?:mmHg)?"
    if not (match := re.fullmatch(pattern, text, re.I)):
        if kind is SPO2:
            return None
        raise InputError(f"'{text}' is no pressure; write systolic and diastolic, as in 120/80")
    numbers = (float(number.replace(",", ".")) for number in match.groups())
    values = dict(zip(kind.fields, numbers, strict=True))
    for field, value in values.items():
        quantity = QUANTITIES[field]
        check_range(f"{quantity.name} in {quantity.unit}", value, quantity.low, quantity.high)
    if not is_physiological(values):
        raise InputError(f"in '{text}' systolic is not well above diastolic; check that value")
    return values

"""Measure what the radar itself does to a signal, so that it can be undone."""

import argparse
from pathlib import Path

from ..core.errors import InputError
from ..core.records import range_calibration_record
from ..outputs.new_file import check_new_file, save_text
from . import options
from .console import printer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_subparsers(required=True, metavar="KIND")
    text = "Cable delay and ripple, from a reflector at a known distance or a through cable."
    _add_range_arguments(kinds.add_parser("range", help=text, description=text))


def run(args: argparse.Namespace) -> None:
    args.calibrate(args)


def _add_range_arguments(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(calibrate=_calibrate_range)
    options.add_measurement_options(parser)
    add = parser.add_argument
    add("--distance", type=float, metavar="M", help="from the antennas to the reflector")
    add("--through", action="store_true", help="the antennas' cables were joined instead")
    add("--gate", type=float, metavar="M", help="what lies this near the reflector is its ripple")
    add("--output", required=True, metavar="FILE", help="where to save the calibration, as JSON")
    add("--force", action="store_true", help="replace that file if it exists")
    options.add_jsonl(parser)


def _calibrate_range(args: argparse.Namespace) -> None:
    from ..frontends.range_calibration import calibration_text
    from ..frontends.range_fit import Standard, fit_range

    if args.distance is None and not args.through:
        raise InputError("what was measured is unknown; give --distance M, or --through")
    if args.through and args.gate is not None:
        raise InputError("all of a through cable's response is kept; leave --gate out")
    check_new_file(Path(args.output), args.force, (args.file, args.background))
    measurement = options.measurement_from(args)
    standard = Standard(args.distance or 0.0, args.through, bool(args.background), args.gate)
    calibration, fits = fit_range(measurement, standard)
    source = {
        "file": Path(args.file).name,
        "background": args.background and Path(args.background).name,
        "standard": "through" if args.through else "reflector",
        "distance_m": standard.distance_m,
        "parameter": measurement.parameter,
        "start_utc": measurement.start_utc,
    }
    save_text(Path(args.output), calibration_text(calibration, source), args.force)
    show = printer(args.jsonl)
    for channel, fit in enumerate(fits, args.channel or 0):
        show(
            range_calibration_record(channel, fit.delay_s, fit.offset_m, fit.ripple_db, fit.snr_db)
        )

"""Measure what a radar does to a signal, or what a camera's raw measures mean."""

import argparse
from pathlib import Path

from ..core.errors import InputError
from ..core.records import array_calibration_record, range_calibration_record
from ..outputs.new_file import check_new_file, save_text
from . import calibrate_camera, calibrate_iq, options
from .console import printer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_subparsers(required=True, metavar="KIND")
    text = "Unequal I and Q, from a target that moves through much of a turn of phase."
    iq = kinds.add_parser("iq", help=text, description=text)
    iq.set_defaults(calibrate=calibrate_iq.run)
    calibrate_iq.add_arguments(iq)
    _add_output(iq, is_needed=False)
    text = "Cable delay and ripple, from a reflector at a known distance or a through cable."
    _add_range_arguments(kinds.add_parser("range", help=text, description=text))
    text = "The gain and phase of each antenna, from one person at a known angle."
    _add_array_arguments(kinds.add_parser("array", help=text, description=text))
    text = "A camera's ratio as SpO2, from sessions beside an oximeter."
    spo2 = kinds.add_parser("spo2", help=text, description=text)
    calibrate_camera.add_spo2_arguments(spo2)
    _add_output(spo2)
    text = "A camera's transit time as blood pressure, from sessions beside a cuff."
    pressure = kinds.add_parser("pressure", help=text, description=text)
    calibrate_camera.add_pressure_arguments(pressure)
    _add_output(pressure)


def run(args: argparse.Namespace) -> None:
    args.calibrate(args)


def _add_range_arguments(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(calibrate=_calibrate_range)
    options.add_measurement_options(parser)
    add = parser.add_argument
    add("--distance", type=float, metavar="M", help="from the antennas to the reflector")
    add("--through", action="store_true", help="the antennas' cables were joined instead")
    add("--gate", type=float, metavar="M", help="what lies this near the reflector is its ripple")
    _add_output(parser)


def _add_array_arguments(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(calibrate=_calibrate_array)
    add = parser.add_argument
    add("file", metavar="FILE", help="a recording of all antennas, 20 s or more")
    add("--angle", type=float, default=0.0, metavar="DEG", help="of the person (default: 0)")
    add("--spacing", type=float, metavar="M", help="from one antenna to the next")
    options.add_setup(options.add_file_options(parser))
    _add_output(parser)


def _add_output(parser: argparse.ArgumentParser, is_needed: bool = True) -> None:
    add = parser.add_argument
    add("--output", required=is_needed, metavar="FILE", help="where to save it, as JSON")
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


def _calibrate_array(args: argparse.Namespace) -> None:
    from ..chain import antennas
    from ..people.array_fit import fit_array

    check_new_file(Path(args.output), args.force, (args.file,))
    recording = options.file_options(args).open(args.file)
    channels = antennas(recording.signal, recording.pieces(), args.spacing)
    calibration, snrs_db = fit_array(*channels, args.angle)
    source = {
        "file": Path(args.file).name,
        "angle_deg": args.angle,
        "start_utc": recording.start_utc,
    }
    save_text(Path(args.output), calibration._text(source), args.force)
    show = printer(args.jsonl)
    for channel, (fields, snr_db) in enumerate(zip(calibration._channels(), snrs_db, strict=True)):
        show(array_calibration_record(channel, **fields, snr_db=snr_db))

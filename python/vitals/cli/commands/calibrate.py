"""Measure what a radar does to a signal, or what a camera's raw measures mean."""

import argparse
import re
from pathlib import Path
from typing import TYPE_CHECKING

from ...core.errors import InputError, blaming, check_range
from ...core.records import array_calibration_record, imbalance_record, range_calibration_record
from ...outputs.new_file import save_text
from .. import options
from ..console import printer
from ..saving import claim

if TYPE_CHECKING:
    from ...camera.calibration_curves import Kind
    from ...core.arrays import Complex

_ANY_RATE = 100.0  # An ellipse has no time.

_NUMBER = r"\s*([-+]?\d+(?:[.,]\d+)?)\s*"


def _add_iq_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="one long arc, or several short; or I, then Q")
    add(
        "--method",
        choices=["ellipse", "shifter"],
        default="ellipse",
        help="shifter is for a phase that ramps through whole turns (default: ellipse)",
    )
    add("--terminated", metavar="FILE", help="with a load for the antenna; gives the DC offset")
    options.add_file_options(parser)


def _calibrate_iq(args: argparse.Namespace) -> None:
    from ...frontends.calibration.iq import IqCalibration, by_ellipse, by_shifter, offset_from

    arcs = _arcs(args, args.files)
    if args.method == "shifter" and arcs[1:]:
        raise InputError("--method shifter takes one recording; name only that")
    measured = by_shifter(arcs[0]) if args.method == "shifter" else by_ellipse(arcs)
    offset = offset_from(_arcs(args, [args.terminated])[0], arcs[0]) if args.terminated else None
    if args.output:
        source = {"files": [Path(name).name for name in args.files], "method": args.method}
        calibration = IqCalibration(measured.imbalance, offset or 0j)
        save_text(Path(args.output), calibration._text(source), args.force)
    printer(args.jsonl)(imbalance_record(*measured, offset))


def _arcs(args: argparse.Namespace, names: list[str]) -> "list[Complex]":
    from ...frontends.calibration.iq import samples_from
    from ...recordings.opening import open_files, recording_of
    from ...recordings.stream import Hints

    hints = Hints(args.rate, args.iq, args.sample_type)
    streams = [open_files(name, None, hints) for name in names]
    if len(names) == 2 and all(stream.is_real for stream in streams):
        streams = [open_files(names[0], names[1], hints)]
    arcs = []
    for name, stream in zip(names, streams, strict=False):
        if stream.is_real:
            raise InputError(f"{name} is real, and I and Q are needed; use --iq A,B, or two files")
        rate = args.rate or (None if stream.samp_rate else _ANY_RATE)
        recording = recording_of(Path(name), stream, rate, None, args.if_freq, args.channel, False)
        arcs.append(samples_from(recording.chunks(), recording.n_samples, not recording.if_freq))
        if not len(arcs[-1]):
            raise InputError(f"every sample of {name} is lost; record again")
    return arcs


def _add_spo2_arguments(parser: argparse.ArgumentParser) -> None:
    _add_sessions(parser, "spo2", "the oximeter's percentage, or its CSV of time and SpO2")
    add = parser.add_argument
    add("--column", metavar="NAME", help="of SpO2 in a CSV")
    add("--offset", type=float, metavar="S", help="the camera's time at a CSV's time zero")


def _add_pressure_arguments(parser: argparse.ArgumentParser) -> None:
    _add_sessions(parser, "pressure", "the cuff's mmHg, as in 120/80")


def _add_sessions(parser: argparse.ArgumentParser, kind: str, value: str) -> None:
    parser.set_defaults(calibrate=_calibrate_camera, kind=kind)
    parser.add_argument(
        "--session",
        nargs=2,
        action="append",
        required=True,
        metavar=("RECORDS", "VALUE"),
        help=f"what camera --jsonl wrote, and {value}; repeat it for each session",
    )


def _calibrate_camera(args: argparse.Namespace) -> None:
    from ...camera.calibration_curves import PRESSURE, SPO2, curve_text
    from ...camera.calibration_fit import curve_record, fit_curve, session_of
    from ...evaluation.references.text import read_oximeter
    from ...recordings.dates import parse_utc
    from ...recordings.json_files import read_records

    kind = SPO2 if args.kind == SPO2.name else PRESSURE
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
    curve = fit_curve(kind, colours, points)
    source = {
        "files": [Path(name).name for name, _ in args.session],
        "points": [{kind.raw: raw, **values} for raw, values in points],
    }
    save_text(Path(args.output), curve_text(curve, source), args.force)
    printer(args.jsonl)(curve_record(curve, len(points)))


def _values(kind: "Kind", text: str) -> dict[str, float] | None:
    """None for the name of an oximeter's table."""
    from ...camera.calibration_curves import QUANTITIES, SPO2, is_physiological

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


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_subparsers(required=True, metavar="KIND")
    text = "Unequal I and Q, from a target that moves through much of a turn of phase."
    iq = kinds.add_parser("iq", help=text, description=text)
    iq.set_defaults(calibrate=_calibrate_iq)
    _add_iq_arguments(iq)
    _add_output(iq, is_needed=False)
    text = "Cable delay and ripple, from a reflector at a known distance or a through cable."
    _add_range_arguments(kinds.add_parser("range", help=text, description=text))
    text = "The gain and phase of each antenna, from one person at a known angle."
    _add_array_arguments(kinds.add_parser("array", help=text, description=text))
    text = "A camera's ratio as SpO2, from sessions beside an oximeter."
    spo2 = kinds.add_parser("spo2", help=text, description=text)
    _add_spo2_arguments(spo2)
    _add_output(spo2)
    text = "A camera's transit time as blood pressure, from sessions beside a cuff."
    pressure = kinds.add_parser("pressure", help=text, description=text)
    _add_pressure_arguments(pressure)
    _add_output(pressure)


def run(args: argparse.Namespace) -> None:
    claim(args, [args.output])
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
    from ...frontends.calibration.range import calibration_text
    from ...frontends.calibration.range_fit import Standard, fit_range

    if args.distance is None and not args.through:
        raise InputError("what was measured is unknown; give --distance M, or --through")
    if args.through and args.gate is not None:
        raise InputError("all of a through cable's response is kept; leave --gate out")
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
    from ...chain import antennas
    from ...targets.array.calibration_fit import fit_array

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

"""List the echoes in a Touchstone file, or in a file of sweeps, by range."""

import argparse
import math
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.errors import InputError, check_range, log
from ..core.records import Record, echo_record, run_record
from ..outputs.new_file import check_new_file, save_text
from . import options
from .console import printer

if TYPE_CHECKING:
    from ..frontends.echoes import Profile
    from ..recordings.measurement import Measurement

_WINDOWS = ("hann", "hamming", "blackman", "rectangular")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_measurement_options(parser)
    add = parser.add_argument
    add("--calibration", metavar="FILE", help="what 'calibrate range' saved")
    add("--window", choices=_WINDOWS, help="trades resolution for sidelobes (default: hann)")
    add("--min-range", type=float, default=-math.inf, metavar="M", help="leave out what is nearer")
    add("--max-range", type=float, default=math.inf, metavar="M", help="leave out what is farther")
    add("--max-echoes", type=int, default=10, metavar="N", help="how many to list (default: 10)")
    add("--csv", metavar="FILE", help="also save the profile itself, as range_m,level_db")
    add("--force", action="store_true", help="replace that file if it exists")
    options.add_jsonl(parser)


def run(args: argparse.Namespace) -> None:
    from ..frontends.echoes import decibels

    check_range("--max-echoes", args.max_echoes, 1, 100_000)
    if not max(args.min_range, 0) < args.max_range:
        raise InputError("--max-range must be above both zero and --min-range; correct them")
    if args.csv:
        check_new_file(Path(args.csv), args.force, (args.file, args.background, args.calibration))
    measurement = options.measurement_from(args)
    profile, settings = _profile(measurement, args)

    def is_wanted(range_m: float) -> bool:
        return bool(args.min_range <= range_m <= args.max_range)

    if args.csv:
        points = zip(profile.ranges_m, decibels(profile.amplitudes), strict=True)
        rows = (f"{m:.6f},{level_db:.2f}\n" for m, level_db in points if is_wanted(m))
        save_text(Path(args.csv), "range_m,level_db\n" + "".join(rows), args.force)
    show = printer(args.jsonl)
    settings["noise_db"] = round(float(decibels(profile.noise)), 1)
    show(run_record(settings, measurement.start_utc))
    echoes = [echo for echo in profile.echoes if is_wanted(echo.range_m)]
    for echo in echoes[: args.max_echoes]:
        show(echo_record(echo.range_m, float(decibels(echo.amplitude))))
    if not echoes:
        log.warning("no echo%s stands above the noise", " at those ranges" * bool(profile.echoes))


def _profile(measurement: "Measurement", args: argparse.Namespace) -> tuple["Profile", Record]:
    from ..frontends.echoes import profile_of_bins, profile_of_sweeps
    from ..frontends.range_calibration import load_range_calibration
    from ..frontends.range_profile import RangeTransform

    n_channels, n_steps = measurement.mean.shape
    if args.calibration:
        freqs_hz = measurement.axis if measurement.is_sweep else None
        calibration = load_range_calibration(args.calibration)
        measurement = measurement.times(calibration._fitted_to(freqs_hz, n_channels, args.channel))
    settings: Record = {
        "waveform": "sfcw" if measurement.is_sweep else "profiles",
        "n_channels": n_channels,
        "n_steps": n_steps,
        "parameter": measurement.parameter,
        "calibrated": bool(args.calibration),
    }
    if not measurement.is_sweep:
        if args.window:
            raise InputError(f"{args.file} holds range profiles already; leave --window out")
        return profile_of_bins(measurement.axis, measurement.frames), settings
    settings["window"] = args.window or _WINDOWS[0]
    transform = RangeTransform(measurement.axis, settings["window"])
    settings["resolution_m"] = round(transform.cell_m, 4)
    settings["unambiguous_range_m"] = round(transform.span_m, 3)
    return profile_of_sweeps(transform, measurement.frames), settings

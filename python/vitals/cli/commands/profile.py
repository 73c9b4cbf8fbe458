"""List the echoes in a Touchstone file, or in a file of sweeps, by range."""

import argparse
import math
from pathlib import Path

from ...core.choices import WINDOWS
from ...core.errors import InputError, check_range, log
from ...core.records import echo_record, run_record
from ...outputs.new_file import save_text
from .. import options
from ..console import printer
from ..saving import claim


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_measurement_options(parser)
    add = parser.add_argument
    add("--calibration", metavar="FILE", help="what 'calibrate range' saved")
    add("--window", choices=WINDOWS, help="trades resolution for sidelobes (default: hann)")
    add("--min-range", type=float, default=-math.inf, metavar="M", help="leave out what is nearer")
    add("--max-range", type=float, default=math.inf, metavar="M", help="leave out what is farther")
    add("--max-echoes", type=int, default=10, metavar="N", help="how many to list (default: 10)")
    add("--csv", metavar="FILE", help="also save the profile itself, as range_m,level_db")
    add("--force", action="store_true", help="replace that file if it exists")
    options.add_jsonl(parser)


def run(args: argparse.Namespace) -> None:
    from ...frontends.sweeps.echo_detection import decibels, profile_of

    check_range("--max-echoes", args.max_echoes, 1, 100_000)
    if not max(args.min_range, 0) < args.max_range:
        raise InputError("--max-range must be above both zero and --min-range; correct them")
    claim(args, [args.csv])
    measurement = options.measurement_from(args)
    profile, settings = profile_of(measurement, args.calibration, args.channel, args.window)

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

"""Read heart rate and breathing from a video, a live camera or a trace of colours."""

import argparse
from contextlib import closing
from typing import TYPE_CHECKING

from ...core.choices import PULSE_METHODS
from ...core.errors import InputError
from .. import options
from ..console import reserve_stdout
from ..destinations import Job, add_destinations, claim_destinations, delivery
from ..endings import stop_on_signals
from ..markers import listen_for_markers
from .analyze import records_of

if TYPE_CHECKING:
    from ...core.options import Options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Video is never stored or sent. For a marker while a camera is live, type its label and "
        "press Enter."
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="a video, mean colours as CSV, or a camera: 0 or /dev/video0")
    add("--duration", type=float, metavar="S", help="stop after this long (default: never)")
    add(
        "--rate",
        type=options.hertz,
        metavar="HZ",
        help="a CSV's frames a second, if it has no good times",
    )
    add_destinations(parser, "camera")

    add = parser.add_argument_group("where to look in a video, in pixels or as 'all'").add_argument
    add("--region", metavar="X,Y,W,H", help="the skin (default: find and follow the face)")
    add("--other-region", metavar="X,Y,W,H", help="skin that the pulse reaches later, like a palm")

    methods = parser.add_argument_group("methods")
    methods.add_argument(
        "--pulse",
        choices=PULSE_METHODS,
        default=PULSE_METHODS[0],
        help=f"how the colours become a pulse (default: {PULSE_METHODS[0]})",
    )
    options.add_method(methods, has_oscillator=False)

    add = parser.add_argument_group("SpO2 and blood pressure, for research only").add_argument
    add("--colours", default="rb", metavar="AB", help="for the ratio, like gb (default: rb)")
    add(
        "--calibration",
        dest="camera_calibrations",
        action="append",
        default=[],
        metavar="FILE",
        help="what 'calibrate spo2' or 'calibrate pressure' saved; may be repeated",
    )
    add(
        "--experimental-constants",
        action="store_true",
        help="without a calibration, use published constants that are not for your camera",
    )


def run(args: argparse.Namespace) -> None:
    if args.duration is not None and not 0 < args.duration <= 1e9:
        raise InputError(f"--duration must be over 0 and at most 1e9, got {args.duration:g}")
    claim_destinations(args)
    reserve_stdout()
    from ...camera.footage import is_camera

    chosen = options.chain_options(
        args,
        pulse=args.pulse,
        ratio_colours=args.colours,
        camera_calibrations=args.camera_calibrations,
        experimental_constants=args.experimental_constants,
    )
    (_watch if is_camera(args.file) else _play)(args, chosen)


def _play(args: argparse.Namespace, chosen: "Options") -> None:
    from ...camera.footage import Footage
    from ...chain import build

    footage = Footage(args.file, args.region, args.other_region, args.rate, args.duration or 0)
    with closing(footage):
        chain = build(footage.signal, chosen)
        with delivery(args, Job("camera", (args.file,))) as deliver:
            chain.stage.adds_waveforms = deliver.wants_waveforms
            for record in records_of(footage, chain):
                deliver(record)


def _watch(args: argparse.Namespace, chosen: "Options") -> None:
    # A live camera runs from when it is opened, so the slow imports come first.
    from ...blocks.runner import Run
    from ...blocks.sources.camera import camera_source
    from ...chain import build

    regions = args.region, args.other_region
    source = camera_source(args.file, *regions, rate=args.rate, duration_s=args.duration or 0)
    with closing(source._footage):
        chain = build(source.signal, chosen)
        with delivery(args, Job("camera", (args.file,), True, source._finish)) as deliver:
            chain.stage.adds_waveforms = deliver.wants_waveforms
            stop_on_signals(source._finish)
            listen_for_markers(source.mark)
            Run(source, chain, deliver).to_the_end()

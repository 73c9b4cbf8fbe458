"""Read heart rate and breathing from a video, a live camera or a trace of colours."""

import argparse
from collections.abc import Callable
from contextlib import AbstractContextManager, closing
from functools import partial
from typing import TYPE_CHECKING, Any

from ..core.choices import PULSE_METHODS
from ..core.errors import InputError, log
from ..core.records import Record
from . import options
from .console import progress, reserve_stdout
from .controls import listen_for_markers, stop_on_signals
from .destinations import Job, add_destinations, check_destinations, delivery

if TYPE_CHECKING:
    from ..blocks.camera_source import camera_source

_SHORT_S = 10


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
        help="a CSV's frames a second, in place of times",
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
    check_destinations(args, (args.file, *args.calibration))
    reserve_stdout()
    analyze_footage(
        args.file,
        {
            "region": args.region,
            "other_region": args.other_region,
            "rate": args.rate,
            "duration_s": args.duration or 0,
        },
        partial(delivery, args),
        pulse=args.pulse,
        method=args.method,
        ratio_colours=args.colours,
        calibrations=args.calibration,
        experimental_constants=args.experimental_constants,
    )


def analyze_footage(
    name: str,
    reading: dict[str, Any],
    open_delivery: Callable[[Job], AbstractContextManager[Any]],
    **settings: Any,
) -> None:
    """reading holds the keywords of camera_source, and settings those of camera_vital_signs."""
    # A live camera runs from when it is opened, so the slow imports come first.
    from ..blocks.camera_source import camera_source
    from ..blocks.camera_vital_signs import camera_vital_signs

    source = camera_source(name, **reading)
    with closing(source._footage):
        signs = camera_vital_signs(has_other=source._has_other, **settings)
        _warn_of_compression(source, settings)
        job = Job("camera", (name,), source._footage.is_live, source._finish)
        with open_delivery(job) as deliver:
            signs.set_waveforms(getattr(deliver, "wants_waveforms", False))
            _run(source, signs, deliver)


def _warn_of_compression(source: "camera_source", settings: dict[str, Any]) -> None:
    from ..camera.video import Video

    is_scaled = settings.get("calibrations") or settings.get("experimental_constants")
    if isinstance(source._footage, Video) and (is_scaled or source._has_other):
        log.warning(
            "lossy compression biases the ratio and the transit time by more than their stated "
            "errors; trust them only if this video is raw or lossless"
        )


def _run(source: "camera_source", signs: Any, deliver: Callable[[Record], None]) -> None:
    from ..blocks.runner import Run

    flow, stage, footage = Run(source, signs, deliver), signs._stage, source._footage
    flow.feed([source])
    if footage.is_live:
        stop_on_signals(source._finish)
        listen_for_markers(source.mark)
        flow.to_the_end()
        return
    with progress("analysing") as show:
        total_s = footage.duration_s
        flow.to_the_end(lambda: show(stage.elapsed_s / total_s) if total_s else None)
    if stage.elapsed_s < _SHORT_S:
        log.warning("only %.3g s were read, and a rate needs 10 s or more", stage.elapsed_s)

"""Read breathing and heart rate from a recording."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..blocks.setup_table import PLAIN
from ..core.errors import InputError, log
from ..core.records import Record
from . import options
from .analyze_setup import setup_chain
from .console import progress, reserve_stdout
from .destinations import Job, add_destinations, check_destinations, delivery

if TYPE_CHECKING:
    from ..core.arrays import Samples
    from ..recordings.recording import Recording
    from ..recordings.sweeps import Sweeps

_LOOPBACK_S = 15
_SHORT_S = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_files(parser)
    options.add_recording_options(parser)
    add_destinations(parser, "analyze")


def run(args: argparse.Namespace) -> None:
    check_destinations(args, options.input_paths(args))
    reserve_stdout()
    recording = open_with(args, args.file, args.q_file)
    with delivery(args, Job("analyze", tuple(filter(None, (args.file, args.q_file))))) as deliver:
        analyze_recording(recording, args, deliver, deliver.wants_waveforms)


def open_with(
    args: argparse.Namespace, path: str, q_path: str | None = None
) -> "Recording | Sweeps":
    """What the file holds decides which it is."""
    from ..recordings.recording import open_files, recording_of
    from ..recordings.stream import Hints
    from ..recordings.sweeps import Sweeps

    stream = open_files(path, q_path, Hints(args.rate, args.iq, args.sample_type))
    if stream.axis is None:
        if args.setup and args.setup != PLAIN and args.channel is not None:
            raise InputError("--setup takes all channels, and --channel only one; leave either out")
        if args.setup:
            stream = replace(stream, setup=None if args.setup == PLAIN else args.setup)
        settled = args.rate, args.carrier, args.if_freq, args.channel
        recording = recording_of(Path(path), stream, *settled, all_antennas=True)
        if recording.setup:
            return recording
        if recording.n_antennas == 1:
            options.refuse_array_options(args, f"one channel of {path} is read")
            if args.calibration:
                raise InputError(
                    f"{path} gives no sweeps and no array, and {args.calibration} is not from "
                    "'calibrate iq'; leave --calibration out"
                )
        elif args.loopback:
            raise InputError(f"{path} holds an array, and --loopback is for one --channel")
        return recording
    options.refuse_array_options(args, f"{path} holds sweeps")
    for_cw = {"--if": args.if_freq, "--loopback": args.loopback, "--setup": args.setup}
    for option, value in for_cw.items():
        if value is not None:
            raise InputError(f"{path} holds sweeps, and {option} is for CW; leave it out")
    return Sweeps(Path(path), stream, args.rate, args.carrier, args.channel)


def analyze_recording(
    recording: "Recording | Sweeps",
    args: argparse.Namespace,
    deliver: Callable[[Record], None],
    waveforms: bool = False,
) -> None:
    from ..recordings.sweeps import Sweeps
    from .playback import Playback

    playback, setup, n_channels = Playback(recording, args), None, 0
    duration_s = playback.duration_s
    if isinstance(recording, Sweeps):
        radar = _sweep_radar(recording, args)
    elif recording.setup:
        setup, n_channels, radar = setup_chain(recording, args)
    else:
        radar = (_array_radar if recording.n_antennas > 1 else _cw_radar)(recording, args)
    if duration_s < _SHORT_S:
        log.warning("the recording lasts %.3g s, and a rate needs 10 s or more", duration_s)
    done_s = 0.0

    def count(record: Record) -> None:
        nonlocal done_s
        done_s = max(done_s, record.get("t", 0.0))
        deliver(record)

    run = playback.into(radar, count, setup)
    run.set_waveforms(waveforms)
    run.feed([(setup, port) for port in range(n_channels)])
    with progress("analysing") as show:
        run.to_the_end(lambda: show(done_s / duration_s))


def _cw_radar(recording: "Recording", args: argparse.Namespace) -> Any:
    from ..blocks.cw_radar import cw_radar

    return cw_radar(
        recording.samp_rate,
        recording.carrier_hz,
        recording.if_freq,
        is_real=recording.is_real,
        reference=recording.has_reference,
        method=args.method,
        centre_method=args.centre_method,
        loopback=_loopback(args, recording) if args.loopback else None,
        start_utc=recording.start_utc,
    )


def _array_radar(recording: "Recording", args: argparse.Namespace) -> Any:
    from ..blocks.array_radar import array_radar

    n_antennas, carrier_hz = recording.n_antennas, recording.carrier_hz
    return array_radar(
        recording.samp_rate,
        n_antennas,
        carrier_hz,
        recording.if_freq,
        is_real=recording.is_real,
        reference=recording.has_reference,
        start_utc=recording.start_utc,
        **options.array_settings(args, n_antennas, carrier_hz, recording.spacing_m),
    )


def _sweep_radar(sweeps: "Sweeps", args: argparse.Namespace) -> Any:
    from ..blocks.sweep_vital_signs import SweepPublisher
    from ..dsp.mirroring import warn_if_mirrored

    form, correction = sweeps.format, options.range_correction_from(args, sweeps.format)
    if correction is None:
        warn_if_mirrored(sweeps.chunks(), form)
    return SweepPublisher(form, args.method, args.centre_method, correction, sweeps.start_utc)


def _loopback(args: argparse.Namespace, recording: "Recording") -> "Samples":
    import numpy as np

    from ..recordings.recording import Recording

    loopback = open_with(args, args.loopback)
    assert isinstance(loopback, Recording)  # With --loopback, sweeps are refused.
    if loopback.samp_rate != recording.samp_rate:
        raise InputError(f"{args.loopback} has another sample rate; record both in the same way")
    chunks, n = [], 0
    for chunk in loopback.chunks():
        chunks.append(chunk)
        if (n := n + len(chunk)) >= _LOOPBACK_S * loopback.samp_rate:
            break
    return np.concatenate(chunks)

"""Read breathing and heart rate from a recording."""

import argparse
from collections.abc import Callable
from typing import TYPE_CHECKING

from ..core.errors import InputError, log
from ..core.records import Record
from . import options
from .console import printer, progress, reserve_stdout

if TYPE_CHECKING:
    from ..core.arrays import Samples
    from ..recordings.recording import Recording

_LOOPBACK_S = 15
_SHORT_S = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="SigMF, raw, WAV, CSV, MATLAB, HDF5 or NumPy")
    parser.add_argument("q_file", metavar="Q_FILE", nargs="?", help="Q, if FILE holds only I")
    options.add_recording_options(parser)
    options.add_jsonl(parser)


def run(args: argparse.Namespace) -> None:
    reserve_stdout()
    analyze_recording(open_with(args, args.file, args.q_file), args, printer(args.jsonl))


def open_with(args: argparse.Namespace, path: str, q_path: str | None = None) -> "Recording":
    from ..recordings.recording import open_recording

    return open_recording(
        path,
        q_path,
        rate=args.rate,
        carrier=args.carrier,
        if_freq=args.if_freq,
        iq=args.iq,
        sample_type=args.sample_type,
        channel=args.channel,
    )


def analyze_recording(
    recording: "Recording", args: argparse.Namespace, deliver: Callable[[Record], None]
) -> None:
    from ..blocks.cw_radar import cw_radar
    from ..blocks.recording_source import recording_source
    from ..blocks.runner import Run

    radar = cw_radar(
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
    duration_s = recording.n_samples / recording.samp_rate
    if duration_s < _SHORT_S:
        log.warning("the recording lasts %.3g s, and a rate needs 10 s or more", duration_s)
    done_s = 0.0

    def count(record: Record) -> None:
        nonlocal done_s
        done_s = max(done_s, record.get("t", 0.0))
        deliver(record)

    source = recording_source(recording)
    run = Run(source, radar, count)
    run.feed([(source, port) for port in range(1 + recording.has_reference)])
    with progress("analysing") as show:
        run.to_the_end(lambda: show(done_s / duration_s))


def _loopback(args: argparse.Namespace, recording: "Recording") -> "Samples":
    import numpy as np

    loopback = open_with(args, args.loopback)
    if loopback.samp_rate != recording.samp_rate:
        raise InputError(f"{args.loopback} has another sample rate; record both in the same way")
    chunks, n = [], 0
    for chunk in loopback.chunks():
        chunks.append(chunk)
        if (n := n + len(chunk)) >= _LOOPBACK_S * loopback.samp_rate:
            break
    return np.concatenate(chunks)

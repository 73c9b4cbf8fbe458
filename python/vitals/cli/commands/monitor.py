"""Give live readings from a radio."""

import argparse
import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from ...core.errors import InputError
from ...core.records import Record
from ...core.text.terminal import message
from .. import options
from ..config import with_config
from ..console import reserve_stdout
from ..destinations import Job, add_destinations, claim_destinations, delivery
from ..endings import stop_on_signals
from ..markers import listen_for_markers
from ..radio_options import (
    OUTSIDE_FORMS,
    add_outside_options,
    add_plan_options,
    add_radio_options,
    check_outside,
    is_audio,
    is_feed,
    outside_signal,
    plan_from,
    setup_from,
)
from ..saving import stamp_names

if TYPE_CHECKING:
    from ...blocks.sources.base import LiveSource
    from ...radios.setup import Setup


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "For a marker, type its label and press Enter, or send SIGUSR1."
    add_radio_options(parser, f"{OUTSIDE_FORMS}, ")
    add_outside_options(parser)
    add_plan_options(parser)
    options.add_array_options(parser.add_argument_group("with --rx2 antenna"))
    add = parser.add_argument_group("recording").add_argument
    add(
        "--record",
        metavar="FILE.sigmf-meta",
        help="save the samples; in the name of any file to save, {time} becomes the start time",
    )
    add(
        "--record-raw",
        action="store_true",
        help="record the radio's own samples, not 500 S/s or sweeps",
    )
    add(
        "--meta",
        action=options.Notes,
        type=_pair,
        metavar="KEY=VALUE",
        help="a note to keep with the run; may be repeated",
    )
    options.add_calibration(options.add_methods(parser))
    add = parser.add_argument
    add(
        "--waveform",
        choices=["cw", "sfcw"],
        default="cw",
        help="one tone, or sweeps, which give range (default: cw)",
    )
    add("--duration", type=float, metavar="S", help="stop after this long (default: never)")
    add("--config", type=Path, metavar="FILE", help="TOML that holds any of these options")
    add_destinations(parser, "monitor")


def run(args: argparse.Namespace) -> None:
    args = with_config(args.config, add_arguments, args.words) if args.config else args
    stamp_names(args)
    _check(args)
    plan = plan_from(args)
    setup = None if is_audio(args) or is_feed(args) else setup_from(args, plan)
    from ...recordings.sigmf_writer import sigmf_paths

    claim_destinations(args, sigmf_paths(Path(args.record)) if args.record else ())
    reserve_stdout()
    signal.signal(signal.SIGUSR1, signal.SIG_IGN)  # A marker may come before anything listens.
    from ...blocks.runner import RecordTo, Run
    from ...chain import build_live

    record_to = None
    if args.record:
        record_to = RecordTo(Path(args.record), args.record_raw, args.force, args.spacing or 0.0)
    chosen = options.chain_options(args)
    # Bad options fail before the radio is touched.
    build_live(setup.nominal_signal if setup else outside_signal(args), chosen)
    source = _open(args, setup)
    stop_on_signals(source._finish)
    listen_for_markers(source.mark, reads_stdin=args.radio.strip() != "stdin")

    def deliver(record: Record) -> None:
        if record["type"] == "run" and setup:
            print(message(_summary(record["settings"]["radio"])), file=sys.stderr)
        show(record)

    with delivery(args, Job("monitor", (args.radio,), True, source._finish)) as show:
        front, chain = build_live(source.signal, chosen)
        chain.stage.adds_waveforms = show.wants_waveforms
        Run(source, chain, deliver, front, record_to).to_the_end()


def _open(args: argparse.Namespace, setup: "Setup | None") -> "LiveSource":
    from ...blocks.sources.feed import FeedSource, sample_type_of
    from ...blocks.sources.radio import RadioSource, SteppedRadioSource
    from ...blocks.sources.sound_card import SoundCardSource

    measurement = args.duration or 0, dict(args.meta or [])
    if is_feed(args):
        kind = sample_type_of(args.radio, args.sample_type)
        return FeedSource(args.radio, outside_signal(args), kind, *measurement)
    if setup is None:
        return SoundCardSource(args.radio.partition(":")[2], outside_signal(args), *measurement)
    return (SteppedRadioSource if setup.plan else RadioSource)(setup, *measurement)


def _check(args: argparse.Namespace) -> None:
    if not args.radio:
        raise InputError(
            f"name a radio: --radio sim, ad936x:ip:HOST, soapy:driver=NAME, {OUTSIDE_FORMS}"
        )
    check_outside(args)
    if args.record_raw and not args.record:
        raise InputError("--record-raw needs a file; add --record FILE.sigmf-meta")
    if args.duration is not None and not 0 < args.duration <= 1e9:
        raise InputError(f"--duration must be over 0 and at most 1e9, got {args.duration:g}")


def _pair(text: str) -> tuple[str, str]:
    key, has_value, value = text.partition("=")
    if not key.strip() or not has_value:
        raise argparse.ArgumentTypeError(f"write it like posture=seated, not '{text}'")
    return key.strip(), value


def _summary(radio: Record) -> str:
    tx = (
        "not transmitting" if radio["tx_gain_db"] is None else f"TX gain {radio['tx_gain_db']:g} dB"
    )
    band = (
        _sweep_summary(radio["sweep"]) if "sweep" in radio else f"{radio['carrier_hz'] / 1e6:g} MHz"
    )
    text = (
        f"Radio: {radio['hardware']}, {band}, "
        f"{radio['samp_rate'] / 1e6:g} MS/s, {tx}, RX gain {radio['rx_gain_db']:g} dB"
    )
    if radio["cancellation"]:
        text += f", leakage cancelled by {radio['cancellation']['depth_db']:.0f} dB"
    return text + "."


def _sweep_summary(sweep: Record) -> str:
    return (
        f"{sweep['n_steps']} steps of {sweep['step_hz'] / 1e6:g} MHz from "
        f"{sweep['start_hz'] / 1e6:g} MHz (resolution {sweep['resolution_m']:.2f} m, out to "
        f"{sweep['unambiguous_range_m']:.1f} m), {sweep['sweep_rate']:g} sweeps a second "
        f"(it reached {sweep['top_sweep_rate']:.1f})"
    )

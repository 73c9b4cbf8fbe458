"""The options and the flowgraph of `monitor --radio audio:DEVICE`."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..blocks.module_table import MODULE_SETUPS
from ..blocks.setup_table import PLAIN, stage_of
from ..core.errors import InputError
from ..core.records import Record
from . import options

if TYPE_CHECKING:
    from ..blocks.live_source import LiveSource
    from ..blocks.runner import Run

_SAMP_RATE = 48_000.0
_CHOICES = f"ac:corner=HZ for I and Q, single:corner=HZ for one channel, or {PLAIN} if DC-coupled"
# Each option of a radio that a sound card lacks, and its value when it is not given.
_NOT_FOR_AUDIO: dict[str, Any] = {
    **dict.fromkeys(("tx_gain", "rx_gain", "rx_port", "tx_port")),
    **{"cancel_leakage": False, "outside_tone": False, "rx2": "off", "waveform": "cw"},
}


def add_audio_options(parser: argparse.ArgumentParser) -> None:
    title = "with --radio audio:DEVICE, where --rate is 48k and --carrier is the module's"
    add = parser.add_argument_group(title).add_argument
    add("--setup", metavar="NAME[:KEY=VALUE,...]", help=_CHOICES)


def is_audio(args: argparse.Namespace) -> bool:
    return args.radio.strip().partition(":")[0] == "audio"


def check_audio(args: argparse.Namespace) -> None:
    if not is_audio(args):
        if args.setup:
            raise InputError("--setup is for --radio audio:DEVICE; with a radio, use the blocks")
        return
    for name, unset in _NOT_FOR_AUDIO.items():
        if getattr(args, name) != unset:
            raise InputError(f"--{name.replace('_', '-')} is not for a sound card; leave it out")
    if (args.setup or "").partition(":")[0] not in MODULE_SETUPS and args.setup != PLAIN:
        raise InputError(f"a sound card's AC coupling can double a rate; give --setup {_CHOICES}")


def open_audio(args: argparse.Namespace) -> tuple["LiveSource", Callable[..., "Run"]]:
    """The source, and what builds its flowgraph. Bad options fail before the card is touched."""
    from ..blocks.cw_radar import cw_radar
    from ..blocks.modules import SoundCardSource
    from ..blocks.runner import Run
    from ..blocks.setup_block import SetupBlock
    from ..frontends.cw import CwFrontEnd

    samp_rate, if_freq = _SAMP_RATE if args.rate is None else args.rate, args.if_freq or 0.0
    rate = CwFrontEnd(samp_rate, if_freq).channel_rate
    stage = None if args.setup == PLAIN else stage_of(args.setup, rate, if_freq, 1)
    is_mono = bool(stage and stage.is_real)
    corrector = options.iq_corrector_from(args, 1, is_mono)
    methods = {"method": args.method, "centre_method": args.centre_method}
    radar = cw_radar(rate, args.carrier or 0.0, **methods)
    device, meta = args.radio.partition(":")[2], dict(args.meta or [])
    source = SoundCardSource(device, samp_rate, is_mono, args.duration or 0, meta)

    def flowgraph(deliver: Callable[[Record], None]) -> Run:
        """Behind the ddc, this is exactly what `analyze` builds for the recording."""
        run, port = Run(source, radar, deliver), source
        converters = [*filter(None, [corrector]), *_converters(samp_rate, if_freq, rate, is_mono)]
        for block in *converters, *([SetupBlock(stage, {"setup": args.setup})] if stage else []):
            run.feed([port], block)
            port = block
        run.feed([port])
        if args.record_raw:
            run.feed([source], _recorder(args, samp_rate, if_freq, is_mono))
        elif args.record:
            run.feed(converters[-1:], _recorder(args, rate, 0.0, is_mono))
        return run

    return source, flowgraph


def _converters(samp_rate: float, if_freq: float, rate: float, is_mono: bool) -> list[Any]:
    from gnuradio import blocks

    from .._native import ddc

    slow = ddc(samp_rate, if_freq, rate)
    return [blocks.float_to_complex(), slow, blocks.complex_to_real()] if is_mono else [slow]


def _recorder(args: argparse.Namespace, samp_rate: float, if_freq: float, is_mono: bool) -> Any:
    import numpy as np

    from ..blocks.recording_sink import SigmfSink
    from ..recordings.sigmf_writer import SigmfWriter

    writer = SigmfWriter(
        Path(args.record),
        samp_rate,
        args.carrier or 0.0,
        if_freq,
        overwrite=args.force,
        setup=None if args.setup == PLAIN else args.setup,
        is_real=is_mono,
    )
    return SigmfSink([np.float32 if is_mono else np.complex64], writer, samp_rate)

"""The options of `monitor --radio audio:DEVICE`."""

import argparse
from typing import TYPE_CHECKING, Any

from ..core.choices import PLAIN
from ..core.errors import InputError
from ..frontends.setup_table import MODULE_SETUPS, takes_real

if TYPE_CHECKING:
    from ..core.signal import Signal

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


def audio_signal(args: argparse.Namespace) -> "Signal":
    from ..core.signal import Signal

    setup = None if args.setup == PLAIN else args.setup
    tuning = args.carrier or 0.0, args.if_freq or 0.0, bool(setup and takes_real(setup))
    rate_hz = _SAMP_RATE if args.rate is None else args.rate
    return Signal("cw", rate_hz, 1, *tuning, setup=setup, name="the sound card")

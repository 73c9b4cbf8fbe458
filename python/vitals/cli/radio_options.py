"""The options that describe a radio, its sweep, or a sound card in its place."""

import argparse
from typing import TYPE_CHECKING, Any

from ..core.choices import PLAIN, RX2_ROLES
from ..core.errors import InputError
from ..core.text.terminal import escaped
from ..frontends.setups.registry import MODULE_SETUPS, takes_real
from .options import hertz

if TYPE_CHECKING:
    from ..core.signal import Signal
    from ..radios.setup import Plan, Setup

_FIELDS = {
    "start": "start_hz",
    "step": "step_hz",
    "steps": "n_steps",
    "dwell": "dwell_s",
    "settle": "settle_s",
    "sweep_rate": "sweep_rate",
}
_ONLY_FOR = {
    "cw": ("carrier", "cancel_leakage", "outside_tone", "record_raw"),
    "sfcw": tuple(_FIELDS),
}

_SAMP_RATE = 48_000.0
_CHOICES = f"ac:corner=HZ for I and Q, single:corner=HZ for one channel, or {PLAIN} if DC-coupled"
# Each option of a radio that a sound card lacks, and its value when it is not given.
_NOT_FOR_AUDIO: dict[str, Any] = {
    **dict.fromkeys(("tx_gain", "rx_gain", "rx_port", "tx_port")),
    **{"cancel_leakage": False, "outside_tone": False, "rx2": "off", "waveform": "cw"},
}


def add_radio_options(parser: argparse.ArgumentParser, more_radios: str = "") -> None:
    add = parser.add_argument_group("the radio").add_argument
    radios = f"sim[:heart=BPM,breath=BPM,speed=X], {more_radios}ad936x:URI or soapy:ARGS"
    add("--radio", metavar="R", help=radios)
    add("--carrier", type=hertz, metavar="HZ", help="radio frequency (default: 2.45G)")
    add("--rate", type=hertz, metavar="HZ", help="samples a second (default: 1M; sim: 100k)")
    add(
        "--if",
        dest="if_freq",
        type=hertz,
        metavar="HZ",
        help="the tone's distance from the carrier (default: a tenth of the rate, at most 100k)",
    )
    add("--tx-gain", type=float, metavar="DB", help="on the radio's own scale (default: low)")
    add("--rx-gain", type=float, metavar="DB", help="held fixed (default: for 12 dB of headroom)")
    add("--rx-port", metavar="NAME", help="the socket to receive on (default: the driver's)")
    add("--tx-port", metavar="NAME", help="the socket to transmit on")
    add("--rx2", choices=RX2_ROLES, default="off", help="how the second receiver is wired")
    add("--cancel-leakage", action="store_true", help="with TX2, which is coupled into RX1")
    add("--outside-tone", action="store_true", help="a generator sends the tone; do not transmit")


def setup_from(args: argparse.Namespace, plan: "Plan | None" = None) -> "Setup":
    from ..radios.setup import Setup

    _check_name(args.radio)
    usual_hz = plan.middle_hz if plan else Setup.carrier_hz
    return Setup(
        args.radio,
        usual_hz if args.carrier is None else args.carrier,
        args.rate,
        args.if_freq,
        args.tx_gain,
        args.rx_gain,
        args.rx2,
        args.cancel_leakage,
        args.outside_tone,
        plan,
        args.rx_port,
        args.tx_port,
    )


def add_plan_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "with --waveform sfcw, which needs --rx2 reference"
    ).add_argument
    add("--start", type=hertz, metavar="HZ", help="the lowest frequency (default: 2.4G)")
    add("--step", type=hertz, metavar="HZ", help="from one frequency to the next (default: 12.5M)")
    add("--steps", type=int, metavar="N", help="frequencies in a sweep (default: 48)")
    add("--dwell", type=float, metavar="S", help="time measured at each (default: 0.0005)")
    add("--settle", type=float, metavar="S", help="time dropped after tuning (default: 0.0002)")
    add("--sweep-rate", type=hertz, metavar="HZ", help="the most sweeps a second (default: 50)")


def plan_from(args: argparse.Namespace) -> "Plan | None":
    """None for CW."""
    given = {name for name, value in vars(args).items() if value is not None and value is not False}
    for waveform, names in _ONLY_FOR.items():
        for name in names:
            if name in given and waveform != args.waveform:
                raise InputError(
                    f"--{name.replace('_', '-')} does not apply to --waveform {args.waveform}; "
                    f"leave it out, or use --waveform {waveform}"
                )
    if args.waveform == "cw":
        return None
    from ..radios.setup import Plan

    return Plan(**{field: getattr(args, name) for name, field in _FIELDS.items() if name in given})


def add_audio_options(parser: argparse.ArgumentParser) -> None:
    title = "with --radio audio:DEVICE, where --rate is 48k and --carrier is the module's"
    add = parser.add_argument_group(title).add_argument
    add("--setup", metavar="NAME[:KEY=VALUE,...]", help=_CHOICES)


def is_audio(args: argparse.Namespace) -> bool:
    return args.radio.strip().partition(":")[0] == "audio"


def check_audio(args: argparse.Namespace) -> None:
    _check_name(args.radio)
    if not is_audio(args):
        if args.setup:
            raise InputError("--setup is for --radio audio:DEVICE; with a radio, use the blocks")
        return
    for name, unset in _NOT_FOR_AUDIO.items():
        if getattr(args, name) != unset:
            raise InputError(f"--{name.replace('_', '-')} is not for a sound card; leave it out")
    if args.setup and args.setup.partition(":")[0] not in (*MODULE_SETUPS, PLAIN):
        raise InputError(f"a sound card takes --setup {_CHOICES}")


def audio_signal(args: argparse.Namespace) -> "Signal":
    from ..core.signal import Signal

    setup = None if args.setup == PLAIN else args.setup
    tuning = args.carrier or 0.0, args.if_freq or 0.0, bool(setup and takes_real(setup))
    rate_hz = _SAMP_RATE if args.rate is None else args.rate
    return Signal("cw", rate_hz, 1, *tuning, setup=setup, name="the sound card")


def _check_name(radio: str) -> None:
    """A driver's library may print it, out of our reach."""
    if escaped(radio) != radio:
        raise InputError("--radio holds a control character; type it again")

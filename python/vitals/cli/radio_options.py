"""The options that describe a radio, its sweep, or a sound card or a feed in its place."""

import argparse
from typing import TYPE_CHECKING, Any

from ..core.choices import FEEDS, PLAIN, RX2_ROLES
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
    "cw": ("carrier", "cancel_leakage", "outside_tone"),
    "sfcw": tuple(_FIELDS),
}

OUTSIDE_FORMS = "audio:DEVICE, stdin, file:PATH, zmq:ADDRESS, serial:PORT"

_SAMP_RATE = 48_000.0
_CHOICES = f"ac:corner=HZ for I and Q, single:corner=HZ for one channel, or {PLAIN} if DC-coupled"
# Each option of a radio that a sound card or a feed lacks, and its value when it is not given.
_ONLY_FOR_RADIOS: dict[str, Any] = {
    **dict.fromkeys(("tx_gain", "rx_gain", "rx_port", "tx_port")),
    **{"cancel_leakage": False, "outside_tone": False, "rx2": "off", "waveform": "cw"},
}


def add_radio_options(parser: argparse.ArgumentParser, more_radios: str = "") -> None:
    add = parser.add_argument_group("the radio").add_argument
    radios = f"sim[:heart=BPM,breath=BPM,speed=X], {more_radios}ad936x:URI or soapy:ARGS"
    add("--radio", metavar="R", help=radios)
    add("--carrier", type=hertz, metavar="HZ", help="radio frequency (default: 2.45G)")
    add(
        "--rate",
        type=hertz,
        metavar="HZ",
        help="samples a second (default: 1M; sim: 100k; audio: 48k)",
    )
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
    add("--step", type=hertz, metavar="HZ", help="from one frequency to the next (default: 13.6M)")
    add("--steps", type=int, metavar="N", help="frequencies in a sweep (default: 37)")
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


def add_outside_options(parser: argparse.ArgumentParser) -> None:
    title = f"with --radio {OUTSIDE_FORMS}, where --rate and --carrier describe the samples"
    add = parser.add_argument_group(title).add_argument
    add("--setup", metavar="NAME[:KEY=VALUE,...]", help=_CHOICES)
    add("--sample-type", metavar="TYPE", help="of a feed (default: cf32_le; for serial, text)")


def is_audio(args: argparse.Namespace) -> bool:
    return args.radio.strip().partition(":")[0] == "audio"


def is_feed(args: argparse.Namespace) -> bool:
    return args.radio.strip().partition(":")[0] in FEEDS


def check_outside(args: argparse.Namespace) -> None:
    """Of samples that come from no radio of ours."""
    _check_name(args.radio)
    if args.sample_type and not is_feed(args):
        raise InputError("--sample-type is for stdin, file, zmq and serial; leave it out")
    if not (is_audio(args) or is_feed(args)):
        if args.setup:
            raise InputError(
                f"--setup is for --radio {OUTSIDE_FORMS}; with a radio, use the blocks"
            )
        return
    source = "a sound card" if is_audio(args) else "a feed"
    for name, unset in _ONLY_FOR_RADIOS.items():
        if getattr(args, name) != unset:
            raise InputError(f"--{name.replace('_', '-')} is not for {source}; leave it out")
    if args.setup and args.setup.partition(":")[0] not in (*MODULE_SETUPS, PLAIN):
        raise InputError(f"{source} takes --setup {_CHOICES}")
    if is_feed(args) and args.rate is None:
        raise InputError("a feed does not state its sample rate; give --rate HZ")


def outside_signal(args: argparse.Namespace) -> "Signal":
    from ..blocks.sources.feed import sample_type_of
    from ..core.signal import Signal

    setup = None if args.setup == PLAIN else args.setup
    is_real, name = bool(setup and takes_real(setup)), "the sound card"
    if is_feed(args):
        kind, name = sample_type_of(args.radio, args.sample_type), args.radio
        is_real = kind.is_real if kind else is_real
    rate_hz = _SAMP_RATE if args.rate is None else args.rate
    tuning = args.carrier or 0.0, args.if_freq or 0.0, is_real
    return Signal("cw", rate_hz, 1, *tuning, setup=setup, name=name)


def _check_name(radio: str) -> None:
    """A driver's library may print it, out of our reach."""
    if escaped(radio) != radio:
        raise InputError("--radio holds a control character; type it again")

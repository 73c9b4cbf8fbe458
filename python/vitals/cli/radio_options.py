"""The options that describe a radio."""

import argparse
from typing import TYPE_CHECKING

from ..core.choices import RX2_ROLES
from .options import hertz

if TYPE_CHECKING:
    from ..radios.plan import Plan
    from ..radios.setup import Setup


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

"""Check the installation and, given a radio, whether it can see a person."""

import argparse
import sys
from collections.abc import Iterator
from itertools import chain

from ..core.records import Record, check_record
from . import options
from .console import printer, reserve_stdout
from .controls import interrupt, stop_on_signals
from .install_checks import check_install
from .radio_options import add_radio_options, setup_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "With a radio it transmits for about ten seconds. Sit where you will measure."
    add_radio_options(parser)
    options.add_jsonl(parser)


def run(args: argparse.Namespace) -> None:
    reserve_stdout()
    stop_on_signals(interrupt)
    show, failures = printer(args.jsonl), []
    for check in chain(check_install(), _radio_checks(args) if args.radio is not None else ()):
        show(check)
        failures += [check["name"]] if check["status"] == "failed" else []
    if failures:
        raise RuntimeError(f"failed: {', '.join(failures)}; follow the advice above")


def _radio_checks(args: argparse.Namespace) -> Iterator[Record]:
    from ..radios.checkup import LISTEN_S, check_radio
    from ..radios.transceiver import LOST, Transceiver

    checks: list[Record] = []  # Shown afterwards, so that nothing can keep the transmitter on.
    try:
        transceiver = Transceiver(setup_from(args))
        try:
            print(f"Listening for {LISTEN_S:g} s. Sit still, and breathe.", file=sys.stderr)
            transceiver.start()
            checks += check_radio(transceiver)
        finally:
            transceiver.stop()
    except LOST as error:
        cause, _, advice = str(error).rpartition("; ")
        checks.append(
            check_record("radio", "failed", cause or advice, advice if cause else "check its cable")
        )
    yield from checks

"""The options that describe a sweep, and which options suit which waveform."""

import argparse
from typing import TYPE_CHECKING

from ..core.errors import InputError
from .options import hertz

if TYPE_CHECKING:
    from ..radios.plan import Plan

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


def add_plan_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "with --waveform sfcw, which needs --rx2 reference"
    ).add_argument
    add("--start", type=hertz, metavar="HZ", help="the lowest frequency (default: 2.4G)")
    add("--step", type=hertz, metavar="HZ", help="from one frequency to the next (default: 25M)")
    add("--steps", type=int, metavar="N", help="frequencies in a sweep (default: 32)")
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
    from ..radios.plan import Plan

    return Plan(**{field: getattr(args, name) for name, field in _FIELDS.items() if name in given})

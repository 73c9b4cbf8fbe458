"""Options that several commands share."""

import argparse
import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from ..blocks.setup_table import PLAIN, SETUPS
from ..core.choices import CENTRE_METHODS, FALSE_ALARM, METHODS, SEPARATIONS
from ..core.errors import InputError, log
from ..core.units import parse_hz

if TYPE_CHECKING:
    from ..core.arrays import Complex
    from ..core.sweeps import SweepFormat
    from ..recordings.measurement import Measurement


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when an option is added.
        super().__init__(allow_abbrev=False, **settings)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # So that --if -100k parses.

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message}; see '{self.prog} --help'\n")


def hertz(text: str) -> float:
    try:
        return parse_hz(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from error


def add_jsonl(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--jsonl", action="store_true", help="print one JSON object a line")


def add_method(parser: argparse._ActionsContainer, has_oscillator: bool = True) -> None:
    """psns is about a radio's oscillator."""
    choices = [name for name in METHODS if has_oscillator or name != "psns"]
    parser.add_argument(
        "--method", choices=choices, default="beats", help="heart-rate estimator (default: beats)"
    )


def add_files(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="SigMF, raw, WAV, CSV, MATLAB, HDF5 or NumPy")
    parser.add_argument("q_file", metavar="Q_FILE", nargs="?", help="Q, if FILE holds only I")


def add_file_options(
    parser: argparse.ArgumentParser, is_carrier_needed: bool = False
) -> Callable[..., Any]:
    """Returns what adds to their group."""
    add = parser.add_argument_group("what the recording does not say").add_argument
    add("--rate", type=hertz, metavar="HZ", help="samples, or sweeps, a second")
    need = "speeds need it" if is_carrier_needed else "optional"
    add("--carrier", type=hertz, metavar="HZ", help=f"radio frequency, such as 2.4G; {need}")
    add("--if", dest="if_freq", type=hertz, metavar="HZ", help="where the tone lies in the samples")
    add("--iq", metavar="A[,B]", help="the columns or variables that hold I and Q")
    add("--sample-type", metavar="TYPE", help="of a raw file, such as cf32_le, ci16_le or cu8")
    add("--channel", type=int, metavar="N", help="use only this one of several, from 0")
    return add


def add_recording_options(parser: argparse.ArgumentParser) -> None:
    add_setup(add_file_options(parser), f"; {PLAIN} ignores what the recording says")
    add_array_options(parser.add_argument_group("for several antennas"))

    methods = add_methods(parser)
    methods.add_argument(
        "--loopback", metavar="FILE", help="for psns: 13 s or more of the transmitter alone"
    )
    add_calibration(methods)


def input_paths(args: argparse.Namespace) -> list[str]:
    """Every file that a recording's options name, which no output may replace."""
    stem = args.file.removesuffix(".sigmf-meta").removesuffix(".sigmf-data")
    names = args.file, args.q_file, args.loopback, args.calibration, args.iq_calibration
    return [*filter(None, names), f"{stem}.sigmf-meta", f"{stem}.sigmf-data"]


def add_setup(add: Callable[..., Any], more: str = "") -> None:
    text = f"a special set-up, from docs/setups.md: {', '.join(SETUPS)}{more}"
    add("--setup", metavar="NAME[:KEY=VALUE,...]", help=text)


class _Calibration(argparse.Action):
    """One of I and Q goes to iq_calibration, and any other to calibration."""

    def __call__(self, parser: Any, namespace: Any, path: Any, option: str | None = None) -> None:
        from ..frontends.iq_calibration import is_iq_calibration

        try:
            setattr(namespace, "iq_calibration" if is_iq_calibration(path) else "calibration", path)
        except InputError as error:
            raise argparse.ArgumentError(self, str(error)) from error


def add_calibration(parser: argparse._ActionsContainer) -> None:
    parser.set_defaults(iq_calibration=None)
    parser.add_argument(
        "--calibration",
        action=_Calibration,
        metavar="FILE",
        help="what 'calibrate' saved; give it twice for 'calibrate iq' and another kind",
    )


def iq_corrector_from(args: argparse.Namespace, n_receivers: int, is_real: bool = False) -> Any:
    """The block that undoes the calibration's imbalance, or None if none was given."""
    if not args.iq_calibration:
        return None
    from ..blocks.iq_corrector import iq_corrector
    from ..frontends.iq_calibration import load_iq_calibration

    if n_receivers != 1 or is_real:
        raise InputError(
            f"{args.iq_calibration} is for the I and Q of one CW receiver; leave it out, or in "
            "analyze or gait pick a --channel"
        )
    calibration = load_iq_calibration(args.iq_calibration)
    return iq_corrector(calibration.gain, calibration.phase_deg, calibration.offset)


def range_correction_from(args: argparse.Namespace, form: "SweepFormat") -> "Complex | None":
    if not args.calibration:
        return None
    from ..frontends.range_calibration import load_range_calibration

    calibration = load_range_calibration(args.calibration)
    return calibration._fitted_to(form.freqs_hz, form.n_channels, args.channel)


def add_array_options(parser: argparse._ActionsContainer) -> None:
    add = parser.add_argument
    add("--spacing", type=float, metavar="M", help="from one antenna to the next; gives angles")
    add("--separation", choices=SEPARATIONS, help="how people are told apart (default: joint)")
    add(
        "--false-alarm",
        type=float,
        metavar="P",
        help=f"the chance that noise is counted as a mover (default: {FALSE_ALARM:g})",
    )


def refuse_array_options(args: argparse.Namespace, why: str) -> None:
    for name in "spacing", "separation", "false_alarm":
        if getattr(args, name) is not None:
            option = f"--{name.replace('_', '-')}"
            raise InputError(f"{option} is for an array of CW antennas, but {why}; leave it out")


def array_settings(
    args: argparse.Namespace, n_antennas: int, carrier_hz: float, spacing_m: float = 0.0
) -> dict[str, Any]:
    """The keywords of array_radar. spacing_m is what a recording says."""
    if args.separation not in (None, SEPARATIONS[0]):
        log.warning("%s is for comparison, and can miscount people who breathe", args.separation)
    correction = None
    if args.calibration:
        from ..frontends.array_calibration import load_array_calibration

        calibration = load_array_calibration(args.calibration)
        correction = calibration._fitted_to(n_antennas, carrier_hz)
        spacing_m = spacing_m or calibration.spacing_m
    return {
        "spacing_m": spacing_m if args.spacing is None else args.spacing,
        "separation": args.separation or SEPARATIONS[0],
        "false_alarm": FALSE_ALARM if args.false_alarm is None else args.false_alarm,
        "method": args.method,
        "centre_method": args.centre_method,
        "correction": correction,
    }


def add_measurement_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="Touchstone (.s1p, .s2p, .ts), or sweeps as .npz or SigMF")
    add("--background", metavar="FILE", help="the same scene without the target, to subtract")
    add("--parameter", metavar="SIJ", help="of a Touchstone file (default: S21, or a lone S11)")
    add("--channel", type=int, metavar="N", help="of sweeps, from 0 (default: all)")


def measurement_from(args: argparse.Namespace) -> "Measurement":
    from ..recordings.measurement import read_measurement

    background = Path(args.background) if args.background else None
    return read_measurement(Path(args.file), background, args.parameter, args.channel)


def add_methods(parser: argparse.ArgumentParser) -> argparse._ActionsContainer:
    methods = parser.add_argument_group("methods")
    add_method(methods)
    methods.add_argument(
        "--centre-method",
        choices=CENTRE_METHODS,
        default="circle",
        help="how the centre of the I/Q arc is found (default: circle)",
    )
    return methods

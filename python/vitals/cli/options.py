"""Options that several commands share."""

import argparse
import re
import sys
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from ..core.choices import CENTRE_METHODS, FALSE_ALARM, METHODS, PLAIN, SEPARATIONS
from ..core.errors import InputError
from ..core.text import terminal
from ..core.units import parse_hz
from ..frontends.setups.registry import SETUPS

if TYPE_CHECKING:
    from ..core.options import Options
    from ..recordings.measurement import Measurement
    from ..recordings.opening import FileOptions

_SAME_NAMES = "method centre_method offline calibration iq_calibration separation false_alarm"
_CHAIN_FIELDS = {name: name for name in _SAME_NAMES.split()} | {"spacing": "spacing_m"}


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when an option is added.
        super().__init__(allow_abbrev=False, **settings)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # So that --if -100k parses.

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """What follows a mistaken option may be a password, so only the option is named.

        It is looked for first, or argparse would take its value for a file or a command.
        """
        words = list(sys.argv[1:] if args is None else args)
        for word in words:
            if word == "--" or (self._subparsers and not word.startswith("-")):
                break
            if (flag := _flag_in(word)) and flag not in self._option_string_actions:
                self.error(f"unknown option {flag}")
        parsed, extra = super().parse_known_args(words, namespace)
        if extra:
            self.error(f"{len(extra)} argument{'s' * (len(extra) > 1)} too many, or out of place")
        return parsed, extra

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {terminal.message(message)}; see '{self.prog} --help'\n")


def _flag_in(word: str) -> str | None:
    """Without a value that is joined to it. A negative number is no flag."""
    found = re.match(r"--[\w.-]*|-[A-Za-z]", word)
    return found[0] if found else None


class Notes(argparse.Action):
    """Collects pairs of key and value. They may override those that the namespace came with."""

    _namespace: object = None

    def __call__(self, parser: Any, namespace: Any, pair: Any, option: str | None = None) -> None:
        if namespace is not self._namespace:
            self._namespace, self._keys = namespace, set[str]()
        if pair[0] in self._keys:
            raise argparse.ArgumentError(self, f"'{pair[0]}' is given twice; give each key once")
        self._keys.add(pair[0])
        setattr(namespace, self.dest, [*(getattr(namespace, self.dest) or []), pair])


def hertz(text: str) -> float:
    try:
        return parse_hz(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from error


def start_time(text: str) -> str:
    from ..recordings.dates import parse_start

    try:
        return parse_start(text).isoformat()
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
    add("--if", dest="if_freq", type=hertz, metavar="HZ", help="where the tone, or range 0, lies")
    add("--iq", metavar="A[,B]", help="the columns or variables that hold I and Q")
    add("--sample-type", metavar="TYPE", help="of a raw file, such as cf32_le, ci16_le or cu8")
    add("--channel", type=int, metavar="N", help="use only this one of several, from 0")
    add("--start", type=start_time, metavar="TIME", help="when it began, as 2024-03-05T23:10:00")
    add("--settle", type=float, metavar="S", help="of raw sweeps: the time to drop from each step")
    _add_frame_options(parser)
    return add


def _numbers(count: int) -> Callable[[str], tuple[float, ...]]:
    def parse(text: str) -> tuple[float, ...]:
        if len(values := tuple(map(hertz, text.split(",")))) != count:
            raise argparse.ArgumentTypeError(f"give {count} numbers, with commas between")
        return values

    return parse


def _add_frame_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("for sweeps, chirps and range profiles").add_argument
    add(
        "--radar-config",
        metavar="FILE",
        help="a TI .cfg or .mmwave.json, or Infineon's config.json",
    )
    add("--ranges", type=_numbers(2), metavar="FIRST,STEP", help="an array holds profiles; in m")
    add("--freqs", type=_numbers(2), metavar="FIRST,STEP", help="an array holds sweeps; in Hz")
    add(
        "--chirp",
        type=_numbers(3),
        metavar="START,SLOPE,RATE",
        help="an array holds FMCW chirps; Hz at the first sample, Hz/s and samples a second",
    )
    add(
        "--conjugate",
        action=argparse.BooleanOptionalAction,
        help="whether an echo's phase rises with range (default: as the file says or shows)",
    )


def add_recording_options(parser: argparse.ArgumentParser) -> None:
    add_setup(add_file_options(parser), f"; {PLAIN} ignores what the recording says")
    add_array_options(parser.add_argument_group("for several antennas"))

    methods = add_methods(parser)
    methods.add_argument(
        "--offline",
        action="store_true",
        default=None,
        help="revise each second from the signal after it, for more rates",
    )
    methods.add_argument(
        "--loopback", metavar="FILE", help="for psns: 13 s or more of the transmitter alone"
    )
    add_calibration(methods)


def add_setup(add: Callable[..., Any], more: str = "") -> None:
    text = f"a special set-up, from docs/setups.md: {', '.join(SETUPS)}{more}"
    add("--setup", metavar="NAME[:KEY=VALUE,...]", help=text)


class _Calibration(argparse.Action):
    """One of I and Q goes to iq_calibration, and any other to calibration."""

    def __call__(self, parser: Any, namespace: Any, path: Any, option: str | None = None) -> None:
        from ..frontends.calibration.iq import is_iq_calibration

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


def file_options(args: argparse.Namespace) -> "FileOptions":
    from ..recordings.opening import FileOptions

    return FileOptions(**{key.name: getattr(args, key.name, None) for key in fields(FileOptions)})


def chain_options(args: argparse.Namespace, **more: Any) -> "Options":
    """Those of a radar's chain that this command has, and that were given."""
    from ..core.options import Options

    given = {field: getattr(args, name, None) for name, field in _CHAIN_FIELDS.items()}
    return Options(**{key: value for key, value in given.items() if value is not None}, **more)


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


def add_measurement_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="Touchstone (.s1p, .s2p, .ts), or sweeps, chirps or profiles")
    add("--background", metavar="FILE", help="the same scene without the target, to subtract")
    add("--parameter", metavar="SIJ", help="of a Touchstone file (default: S21, or a lone S11)")
    add("--channel", type=int, metavar="N", help="of sweeps, from 0 (default: all)")
    add("--if", dest="if_freq", type=hertz, metavar="HZ", help="of chirps: the beat of range 0")
    add("--iq", metavar="NAME", help="the variable that holds the frames")
    _add_frame_options(parser)


def measurement_from(args: argparse.Namespace) -> "Measurement":
    from ..recordings.measurement import read_measurement

    background = Path(args.background) if args.background else None
    return read_measurement(Path(args.file), background, args.parameter, file_options(args))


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

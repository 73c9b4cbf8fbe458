"""Parses the command line, and turns every failure into one message and an exit code."""

import argparse
import logging
import os
import select
import signal
import sys
from collections.abc import Sequence

from ..core.errors import InputError
from ..core.packages import import_advice
from ..core.text.terminal import log_to_stderr, message
from ..core.version import __version__
from ..recordings import claims
from . import endings
from .commands import (
    analyze,
    batch,
    calibrate,
    camera,
    companion,
    demo,
    doctor,
    evaluate,
    gait,
    grcc,
    monitor,
    profile,
    simulate,
)
from .options import Parser
from .saving import stamp_names

_COMMANDS = (
    demo,
    analyze,
    monitor,
    gait,
    camera,
    profile,
    calibrate,
    doctor,
    simulate,
    evaluate,
    batch,
    companion,
    grcc,
)


def make_parser() -> Parser:
    parser = Parser(
        prog="gr-vitals",
        description="Breathing, heart rate and gait by radar. For research; not a medical device.",
        epilog="Start with 'demo'. 'COMMAND --help' lists a command's options.",
    )
    parser.add_argument("--version", action="version", version=f"gr-vitals {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in _COMMANDS:
        name = command.__name__.rpartition(".")[2]
        subparser = commands.add_parser(name, help=command.__doc__, description=command.__doc__)
        command.add_arguments(subparser)
        subparser.set_defaults(run=command.run)
    return parser


def main(words: Sequence[str] | None = None) -> int:
    parser, words = make_parser(), sys.argv[1:] if words is None else words
    if not words:
        parser.print_help(sys.stderr)
        return 2
    args = parser.parse_args(words, argparse.Namespace(words=words[1:]))
    _fill_closed_streams()
    stamp_names(args)
    endings.listen()

    log_to_stderr()
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)  # Filling a cache is fine.
    # The matrices are small, and more threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        args.run(args)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return endings.exit_code()
    except BrokenPipeError:  # The reader, such as head, has all that it wants.
        _drop_unwritable_output()
        return 128 + signal.SIGPIPE
    except Exception as error:
        if os.environ.get("GR_VITALS_TRACEBACK"):
            raise
        _drop_unwritable_output()
        # Whoever stalled standard output may hold this too.
        if not endings.has_come() or select.select([], [sys.stderr], [], 0.5)[1]:
            print(f"gr-vitals: error: {message(_describe(error))}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    finally:
        claims.release()
    return 0


def _fill_closed_streams() -> None:
    """Or the next file to be opened would take a stream's number, and its text."""
    for number, name in enumerate(("stdout", "stderr"), 1):
        if getattr(sys, name) is None:
            os.dup2(os.open(os.devnull, os.O_WRONLY), number)
            setattr(sys, name, os.fdopen(number, "w"))


def _drop_unwritable_output() -> None:
    """Python would try again on its way out, and print a second error."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _describe(error: Exception) -> str:
    if isinstance(error, InputError | RuntimeError):
        return str(error)
    if isinstance(error, OSError):
        return f"{error}; check the path, its permissions and the free space"
    if isinstance(error, ImportError):
        return import_advice(error)
    return f"{type(error).__name__}: {error}; set GR_VITALS_TRACEBACK=1 to see where"

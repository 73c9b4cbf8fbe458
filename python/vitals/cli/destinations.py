"""Where a command's records go: standard output, and whatever else its options ask for."""

import argparse
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from ..core.errors import InputError
from ..core.records import Record
from ..outputs.new_file import check_new_file
from ..outputs.output import Output
from . import to_files, to_report, to_screen, to_streams

# Each has add_arguments(add, command), paths(args) for the files that it will save, and
# outputs(args, job), which yields what the options ask for.
_KINDS: tuple[Any, ...] = to_report, to_files, to_streams, to_screen


class Job(NamedTuple):
    command: str
    inputs: tuple[str, ...] = ()  # The files that are read; or the radio, if it is live.
    is_live: bool = False
    stop: Callable[[], None] = lambda: None  # Ends the measurement in good order.


class Delivery:
    def __init__(self, outputs: list[Output]) -> None:
        self._outputs = outputs
        self.wants_waveforms = any(output.wants_waveforms for output in outputs)

    def __call__(self, record: Record) -> None:
        for output in self._outputs:
            output.add(record)


def add_destinations(parser: argparse.ArgumentParser, command: str) -> None:
    add = parser.add_argument_group("where the readings go").add_argument
    add("--jsonl", action="store_true", help="print one JSON object a line")
    add("--waveforms", action="store_true", help="with --jsonl, print the waveforms too")
    for kind in _KINDS:
        kind.add_arguments(add, command)
    add("--force", action="store_true", help="replace files that exist")


def check_destinations(args: argparse.Namespace, inputs: Iterable[str | None] = ()) -> None:
    """Refuse before a radio is touched, or any work is done."""
    if args.waveforms and not args.jsonl:
        raise InputError("the table has no room for waveforms; add --jsonl, or save them as --csv")
    paths: list[Path] = [path for kind in _KINDS for path in kind.paths(args)]
    inputs = list(inputs)
    for path in paths:
        check_new_file(path, args.force, inputs)
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("two of the files to save have the same name; give each its own")
    to_screen.check(args)


@contextmanager
def delivery(args: argparse.Namespace, job: Job) -> Iterator[Delivery]:
    with ExitStack() as opened:
        outputs = []
        for kind in _KINDS:
            for output in kind.outputs(args, job):
                opened.callback(output.close)
                outputs.append(output)
        yield Delivery(outputs)

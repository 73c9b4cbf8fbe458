"""The options for the screen."""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.records import Record
from ..outputs.output import Output
from .console import printer

if TYPE_CHECKING:
    from .destinations import Job


def add_arguments(add: Callable[..., Any], command: str) -> None:
    pass


def paths(args: argparse.Namespace) -> list[Path]:
    return []


def outputs(args: argparse.Namespace, job: "Job") -> Iterator[Output]:
    yield _Printer(args.jsonl, args.waveforms)


class _Printer:
    def __init__(self, as_json: bool, wants_waveforms: bool) -> None:
        self._show, self.wants_waveforms = printer(as_json), wants_waveforms

    def add(self, record: Record) -> None:
        if self.wants_waveforms or record["type"] not in ("waveform", "aim"):
            self._show(record)

    def close(self) -> None:
        pass

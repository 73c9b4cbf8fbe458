"""The options for the streams."""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..outputs.output import Output

if TYPE_CHECKING:
    from .destinations import Job


def add_arguments(add: Callable[..., Any], command: str) -> None:
    pass


def paths(args: argparse.Namespace) -> list[Path]:
    return []


def outputs(args: argparse.Namespace, job: "Job") -> Iterator[Output]:
    yield from ()
